import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import sharp from 'sharp';
import { beforeAll, expect, it } from 'vitest';
import { framesift as runCommand } from '../../bench/command.js';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { framesift, ROOT, set, succeed } from '../support/command.js';
import { encodeImage, ffmpeg, readRows, readTables, temporaryFolder, write } from '../support/files.js';
import { picture, scene } from '../support/synthetic.js';

const at = temporaryFolder();
const video = at('sample.avi');
const search = async (folder, ...words) => JSON.parse((await succeed('search', at(folder), '--json', ...words)).stdout);
const kindOf = ({ stream }) => stream.match(/kind(\d)/)?.[1];

beforeAll(async () => {
  makeSampleVideo(video, 12, '192x144');
  ffmpeg('-i', video, '-vf', 'select=eq(n\\,17)', '-frames:v', '1', at('frame.jpg'));
  for (let i = 0; i < 24; i++)
    write(at('stills', `kind${i % 3}-${i}.png`), await encodeImage(picture((x, y) => scene(i % 3)(x + 2 * i, y + i))));
  runCommand('run', 'index', video, at('stills'), '--out', at('index'));
});

it('finds a shot by one of its frames, by a clip and by itself, with its thumbnail', async () => {
  const [best] = await search('index', '--like', at('frame.jpg'), '--sheet', at('sheet.png'));
  expect(best).toMatchObject({ stream: video, start_frame: 12, end_frame: 24, start_time: 0.48 });
  expect(await sharp(at('sheet.png')).metadata()).toMatchObject({ width: 824, height: 252 });
  expect((await search('index', '--like', video, '--top', '3')).map(({ score }) => score)).toEqual(
    new Array(3).fill(expect.closeTo(1, 3)),
  );
  expect((await search('index', '--shot', 'kind1-4.png', '--top', '8')).map(kindOf)).toEqual(new Array(8).fill('1'));
  const thumbnail = readTables(at('index'), 'shots')[0]
    .toArray()
    .find(({ stream }) => stream === video).thumbnail;
  expect(await sharp(thumbnail).metadata()).toMatchObject({ format: 'jpeg', width: 160, height: 120 });
});

it("ranks by a concept's probabilities, within a stream and a time", async () => {
  const scores = readRows(at('index'), 'concepts')
    .filter(({ concept }) => concept === 'Office')
    .map(({ score }) => score);
  expect((await search('index', '--concept', 'office', '--top', '99')).map(({ score }) => score)).toEqual(
    scores.sort((a, b) => b - a),
  );
  expect([scores[0] <= 1, scores.at(-1) >= 0]).toEqual([true, true]);
  const { stdout } = await succeed('search', at('index'), '--concept', 'Office', '--stream', '*.avi', '--from', '0:01');
  expect(stdout).toMatch(/^ 0\.\d{3} {2}\S+sample\.avi@24 {2}0:01\.0 to 0:01\.4\n$/);
});

it.each([
  [[], 'say what to find'],
  [['--concept', 'Ofice'], 'did you mean "Office"?'],
  [['--shot', 'sample.avi@99'], 'holds frame 99'],
  [['--shot', 'sample.avi', '--stream', 'x'], 'there is no stream "x"'],
  [['--shot', 'sample.avi', '--from', '2026-01-01'], 'no time of day'],
  [['--like', video, '--model', `${ROOT}/models/scene15.fsm`], "can't be compared"],
])('refuses %j', async (words, message) => {
  expect(await framesift('search', at('index'), ...words)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

it('searches an index of the earlier default model, and never compares two models', async () => {
  await succeed(
    'run',
    'index',
    video,
    '--out',
    at('mixed'),
    '--model',
    `${ROOT}/models/scene15.fsm`,
    ...set('features.step=6'),
  );
  for (const name of readdirSync(at('mixed')).filter((own) => own.endsWith('.fsm'))) rmSync(at('mixed', name));
  await succeed('run', 'index', at('frame.jpg'), '--out', at('mixed'));
  const { stdout, stderr } = await succeed('search', at('mixed'), '--like', at('frame.jpg'), '--json');
  expect(JSON.parse(stdout).map(({ stream }) => stream)).toEqual([video, video, video]);
  expect([JSON.parse(stdout)[0].start_frame, stderr]).toEqual([
    12,
    expect.stringMatching(/1 shot is left out: vectors of model \w+ can't be compared/),
  ]);
});

it('searches a table of version 1', async () => {
  cpSync(`${ROOT}/test/samples/shots-v1.arrow`, at('old', 'shots', 'old.arrow'));
  const [{ stream }] = readRows(at('old'), 'shots');
  expect((await search('old', '--shot', `${stream}@7`)).map((hit) => hit.start_frame)).toEqual([6, 0]);
});

it('groups the shots, also by way of a sample', async () => {
  for (const words of [[], ['--sample', '18', '--refine', 'both']]) {
    await succeed(
      'cluster',
      at('index'),
      '-k',
      '3',
      '--neighbours',
      '4',
      '--stream',
      '*.png',
      '--sheet',
      at('clusters.png'),
      ...words,
    );
    const rows = readRows(at('index'), 'clusters');
    expect([
      rows.length,
      new Set(rows.map((row) => `${kindOf(row)} ${row.cluster}`)).size,
      new Set(rows.map(({ cluster }) => cluster)).size,
    ]).toEqual([24, 3, 3]);
  }
});

it('learns a concept from three shots with no input at hand, and a new run scores it the same', async () => {
  cpSync(at('index'), at('taught'), { recursive: true });
  const still = readFileSync(at('stills', 'kind2-23.png'));
  rmSync(at('stills'), { recursive: true });
  write(at('few.csv'), 'path,label\nstills/kind2-2.png,waves\nkind2-8.png,waves\nkind2-14.png,waves');
  for (const _again of [0, 1])
    await succeed('train', at('few.csv'), '--index', at('taught'), '--model', at('taught.fsm'));
  const hits = await search('taught', '--concept', 'waves', '--top', '8');
  expect(hits.map(kindOf)).toEqual(new Array(8).fill('2'));
  expect(readRows(at('taught'), 'concepts').filter(({ concept }) => concept === 'waves')).toHaveLength(27);
  await succeed('run', 'index', write(at('new.png'), still), '--model', at('taught.fsm'), '--out', at('later'));
  expect(readRows(at('later'), 'concepts').at(-1)).toMatchObject({
    concept: 'waves',
    score: hits.find(({ stream }) => stream.endsWith('-23.png')).score,
  });
});

it('writes no picture and no model over an input, under any name', async () => {
  const frame = at('frame.jpg');
  const before = readFileSync(frame);
  symlinkSync(frame, at('link.jpg'));
  for (const [words, message] of [
    [['search', at('index'), '--like', at('link.jpg'), '--sheet', frame], 'would overwrite the input'],
    [['zones', frame, '--picture', frame], 'would overwrite the input'],
    [['zones', frame, '--picture', at('zones.gif')], 'name a .png or a .jpg'],
    [['train', frame, '--model', frame], 'would overwrite the input'],
  ])
    expect(await framesift(...words)).toMatchObject({ status: 2, errors: [expect.stringContaining(message)] });
  expect(readFileSync(frame)).toEqual(before);
});
