// The command on files as people have them: each pipeline gives what it gives for the clean file.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findFfmpeg } from '../../src/io/media/ffmpeg-path.js';
import { dot } from '../../src/methods/maths/vector.js';
import { ROOT, set, start, succeed } from '../support/command.js';
import { everydayImages, everydayVideos, FILM, NAMES } from '../support/everyday.js';
import { readRows, spans, temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();
const { videos, song } = everydayVideos(at('videos'));
const { colour, grey } = await everydayImages(at('images'));
const images = [...Object.values(colour), ...Object.values(grey)];
const cleanFor = (path) => (Object.values(grey).includes(path) ? grey['clean grey'] : colour.clean);
// The 2018 build tells no field order.
const films = Object.values(videos).filter((path) => !(findFfmpeg().fallback && path === videos.interlaced));
for (const folder of ['videos', 'images'])
  for (const name of ['.DS_Store', 'Thumbs.db']) write(at(folder, name), 'junk');
for (const name of NAMES) copyFileSync(colour.clean, at(`${name}.png`));
const named = NAMES.map((name) => `${name}.png`);
const whole = readFileSync(videos.MKV);
const cut = write(at('cut.mkv'), whole.subarray(0, Math.floor(0.7 * whole.length)));

async function run(pipeline, inputs, ...words) {
  const flags = ['--out', at(pipeline), '--threads', '1', ...words];
  const { status, errors } = await start(['run', pipeline, ...flags, '--', ...inputs, ...named], { cwd: at() }).done;
  const tables = {};
  function rows(table, stream) {
    tables[table] ??= readRows(at(pipeline), table);
    return tables[table].filter((row) => row.stream === stream).map(({ stream: _, ...row }) => row);
  }
  return { status, errors, rows };
}

async function runOnFrames(pipeline, ...words) {
  const { status, errors, rows } = await run(pipeline, [at('videos'), at('images'), song, cut], ...words);
  expect([status, errors]).toEqual([
    1,
    [expect.stringContaining('no video track'), expect.stringContaining('cut off')],
  ]);
  return rows;
}

it('index finds the same shots, with the same vectors', async () => {
  const rows = await runOnFrames('index', ...set('output.codes=false'));
  const likeness = (path, clean, shot) => dot(rows('shots', path)[shot].vector, rows('shots', clean)[shot].vector);
  expect(likeness(colour.clean, colour.clean, 0)).toBeCloseTo(1);
  const [first, second] = rows('shots', videos.clean);
  expect(dot(first.vector, second.vector)).toBeLessThan(0.8);
  for (const path of films) {
    expect(spans(rows('shots', path)), path).toEqual([
      [0, FILM.cut],
      [FILM.cut, FILM.frames],
    ]);
    expect(likeness(path, videos.clean, 1), path).toBeGreaterThan(0.9);
  }
  for (const path of images) expect(likeness(path, cleanFor(path), 0), path).toBeGreaterThan(0.9);
  for (const name of named) expect(rows('shots', name), name).toEqual(rows('shots', colour.clean));
  expect(rows('shots', cut)[0].start_frame).toBe(0);
});

it.each(['segment', 'watch'])(
  '%s gives masks of the same frames and sizes, and the same masks for the same pixels',
  async (pipeline) => {
    const rows = await runOnFrames(pipeline);
    const shapes = (path) => rows('masks', path).map(({ frame, width, height }) => [frame, width, height]);
    expect(shapes(videos.clean)).toHaveLength(FILM.frames);
    for (const path of films.filter((own) => own !== videos['odd size']))
      expect(shapes(path), path).toEqual(shapes(videos.clean));
    expect(shapes(videos['odd size'])).toHaveLength(shapes(videos.clean).length);
    for (const path of images) expect(shapes(path), path).toEqual([[0, FILM.width, FILM.height]]);
    for (const kind of ['MOV', 'MKV', 'TS'])
      expect(rows('masks', videos[kind]), kind).toEqual(rows('masks', videos.clean));
    for (const path of [...named, colour.alpha, colour['float64 TIFF']])
      expect(rows('masks', path), path).toEqual(rows('masks', colour.clean));
  },
);

it('sar reads every image, and says that a video is no scene', async () => {
  const { status, errors, rows } = await run('sar', [at('images'), videos.clean]);
  expect([status, errors]).toEqual([1, [expect.stringContaining('not a TIFF, .npy')]]);
  for (const path of images)
    expect(rows('masks', path), path).toMatchObject([{ width: FILM.width, height: FILM.height }]);
  for (const path of [...named, colour.alpha]) expect(rows('masks', path), path).toEqual(rows('masks', colour.clean));
  for (const kind of ['palette TIFF', 'white-is-zero TIFF'])
    expect(rows('masks', grey[kind]), kind).toEqual(rows('masks', grey['clean grey']));
});

it('train learns from them, and the same model from a manifest that a spreadsheet saved', async () => {
  const parts = ['rotated', 'wide pixels', '10-bit', 'size change', 'GIF'].flatMap((kind) => [
    [`videos/${basename(videos[kind])}`, 'première', '0.1', '0.5'],
    [`videos/${basename(videos[kind])}`, 'second', '0.9', '1.1'],
  ]);
  const stills = ['CMYK JPEG', 'float64 TIFF'].map((kind) => [`images/${basename(colour[kind])}`, 'première', '', '']);
  const rows = [...parts, ...stills];
  write(at('clean.csv'), ['path,label,start,end', ...rows.map(String)].join('\n'));
  const typed = rows.map(([path, label, from, to]) =>
    [path.replace('/', '\\'), label, from.replace('.', ','), to && `0:00:0${to}`].join(';'),
  );
  write(at('excel.csv'), Buffer.from(['My clips', '', 'Path;LABEL;Start;End', ...typed, ';;;'].join('\r\n'), 'latin1'));
  for (const name of ['clean', 'excel'])
    await succeed(
      'train',
      at(`${name}.csv`),
      '--model',
      at(`${name}.fsm`),
      ...set('codebook.size=2', 'project.dims=8'),
    );
  expect(readFileSync(at('excel.fsm')).equals(readFileSync(at('clean.fsm')))).toBe(true);
  const { stdout } = await succeed('eval', at('clean.csv'), '--model', at('excel.fsm'), '--json');
  expect(JSON.parse(stdout).accuracy).toBe(1);
});

describe('nothing finished is lost', () => {
  const BLOCK = 512;
  const leftovers = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.tmp'));

  /** A write past `bytes` fails, as it does on a full disk. */
  async function cramped(bytes, ...words) {
    const command = [process.execPath, `${ROOT}/dist/cli/main.js`, ...words];
    const child = spawn('sh', ['-c', `ulimit -f ${Math.ceil(bytes / BLOCK)} && exec "$@"`, 'sh', ...command]);
    const [[status], printed] = await Promise.all([once(child, 'close'), child.stderr.toArray()]);
    return { status, stderr: printed.join('') };
  }

  it('when there is no more room, and the same command then does the rest', async () => {
    const out = at('cramped');
    const words = ['run', 'index', ...named.slice(0, 3).map((name) => at(name)), '--out', out, '--threads', '1'];
    await succeed(...words.filter((word) => word !== at(named[2])));
    await succeed('export', out, '--format', 'csv');
    const before = readFileSync(`${out}/export/codes.csv`);

    const failed = { status: 1, stderr: expect.stringMatching(/^error: .*can't write .*larger than this disk/) };
    expect(await cramped(60_000, ...words)).toEqual(failed);
    expect(await cramped(60_000, 'export', out, '--format', 'csv')).toEqual(failed);
    expect(readRows(out, 'codes')).toHaveLength(2);
    expect(readFileSync(`${out}/export/codes.csv`).equals(before)).toBe(true);
    expect(leftovers(out)).toEqual([]);

    await succeed(...words);
    expect([readRows(out, 'shots').length, readRows(out, 'codes').length]).toEqual([3, 3]);
  });

  it.each(['text', 'json'])('when the reader of its %s messages has gone', async (format) => {
    const out = at(`piped-${format}`);
    const { child, done } = start(['run', 'index', at('missing.mp4'), videos.clean, '--out', out, '--log', format]);
    child.stdout.destroy();
    child.stderr.destroy();
    expect((await done).status).toBe(1);
    expect([readRows(out, 'shots').length, readRows(out, 'errors').length]).toEqual([2, 1]);
  });
});
