import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { seededRandom } from '../../src/methods/maths/random.js';
import { framesift, set, succeed } from '../support/command.js';
import { encodeImage, ffmpeg, readRows, temporaryFolder, write } from '../support/files.js';
import { normal, picture } from '../support/synthetic.js';

const at = temporaryFolder();
// Fewer Gaussians than textures: one that fits a texture alone has nothing to say about it.
const SMALL = set('codebook.size=2', 'project.dims=12');
const TEXTURES = {
  bars: (x, _y, pitch) => Math.sin(x / pitch),
  dots: (x, y, pitch) => Math.sin(x / pitch) * Math.sin(y / pitch),
  waves: (x, y, pitch) => Math.sin((y + 4 * Math.sin(x / 6)) / pitch),
};
const train = (manifest, model, ...words) => framesift('train', at(manifest), '--model', at(model), ...SMALL, ...words);
const accuracy = async (model) =>
  JSON.parse((await succeed('eval', at('val.csv'), '--model', at(model), '--json')).stdout).accuracy;

beforeAll(async () => {
  const random = seededRandom(1);
  for (const split of ['train', 'val']) {
    const lines = ['path,label'];
    for (const [label, texture] of Object.entries(TEXTURES)) {
      for (let i = 0; i < 6; i++) {
        const pitch = 2 + (i + random()) / 6;
        write(
          at(split, label, `${i}.png`),
          await encodeImage(picture((x, y) => 128 + 60 * texture(x + i, y, pitch) + 10 * normal(random))),
        );
        lines.push(`${split}/${label}/${i}.png,${label}`);
      }
    }
    write(at(`${split}.csv`), `${lines.join('\n')}\n`);
  }
});

it('learns concepts that hold on new pictures, and the same model on any number of threads', async () => {
  expect((await train('train.csv', 'one.fsm', '--threads', '1')).stdout).toContain('3 concepts from 18 shots');
  await train('train.csv', 'three.fsm', '--threads', '3');
  expect(readFileSync(at('three.fsm')).equals(readFileSync(at('one.fsm')))).toBe(true);
  expect(await accuracy('one.fsm')).toBe(1);
});

it('learns a model of several channels from a config, which then runs it too', async () => {
  const config = write(
    at('two.yaml'),
    'model: two.fsm\nchannels:\n  fine:\n  coarse:\n    features: {bin: 10}\n    encode: {method: supervector}\n',
  );
  await train('train.csv', 'two.fsm', '--config', config);
  expect(await accuracy('two.fsm')).toBe(1);
  await succeed('run', config, at('val/dots/0.png'), '--out', at('out'));
  expect(readRows(at('out'), 'codes').map(({ channel, values }) => [channel, values.length])).toEqual([
    ['fine', 48],
    ['coarse', 24],
  ]);
});

it('learns from ranges of a video, within the sample sizes that it is given', async () => {
  ffmpeg(
    ...['bars', 'dots'].flatMap((label) => ['-r', '2', '-i', at('train', label, '%d.png')]),
    '-filter_complex',
    'concat',
    '-c:v',
    'ffv1',
    at('both.mkv'),
  );
  write(at('ranges.csv'), 'path,label,start,end\nboth.mkv,bars,0,3\nboth.mkv,dots,3,');
  const { stdout } = await train(
    'ranges.csv',
    'ranges.fsm',
    ...set('shots.maxFrames=1', 'train.examples=8', 'train.descriptors=300', 'train.every=2'),
  );
  expect(stdout).toContain('2 concepts from 8 shots and 300 descriptors');
  const { concepts } = JSON.parse(
    (await succeed('eval', at('ranges.csv'), '--model', at('ranges.fsm'), '--json')).stdout,
  );
  expect([concepts.bars.correct, concepts.dots.correct]).toEqual([1, 1]);
});

it('goes on past a file that cannot be read, which eval counts as wrong', async () => {
  write(at('junk.png'), 'junk');
  write(at('junk.csv'), `${readFileSync(at('train.csv'))}junk.png,bars\n`);
  expect(await train('junk.csv', 'junk.fsm')).toMatchObject({
    status: 1,
    errors: [expect.stringContaining('junk.png')],
  });
  const { status, stdout } = await framesift('eval', at('junk.csv'), '--model', at('junk.fsm'), '--json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ inputs: 19, correct: 18, accuracy: expect.closeTo((6 / 7 + 2) / 3, 6) });
});

it.each([
  ['train/bars/0.png,a\ntrain/bars/1.png,a', [], 'the only label is "a"'],
  [
    'train/bars/0.png,a\nbeach/04.mp4,b',
    [],
    /line 3: no file ".*beach\/04.mp4" \(paths are relative to the manifest\)/,
  ],
  [
    'train/bars/0.png,a\ntrain/dots/0.png,b',
    set('codebook.size=500'),
    'the codebook needs 2000 descriptors and would get 480',
  ],
  ['train/bars/0.png,a\ntrain/dots/0.png,b', set('project.dims=200'), 'only 128 values'],
])('refuses what cannot be learned, and leaves the old model (%#)', async (rows, words, message) => {
  write(at('bad.csv'), `path,label\n${rows}`);
  write(at('old.fsm'), 'old');
  const { status, stderr } = await train('bad.csv', 'old.fsm', ...words);
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
  expect(readFileSync(at('old.fsm'), 'utf8')).toBe('old');
});

it('eval refuses a label that the model lacks', async () => {
  const { status, stderr } = await framesift('eval', write(at('typo.csv'), 'path,label\na.png,kitchn'));
  expect([status, stderr]).toEqual([2, expect.stringContaining('did you mean "Kitchen"?')]);
});
