import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { labelledInputs, readLabels } from '../../src/io/labelled.js';
import { framesift, set, start, succeed, until } from '../support/command.js';
import { ffmpeg, readRows, temporaryFolder, write } from '../support/files.js';
import { writeTextures } from '../support/textures.js';

const at = temporaryFolder();
// Fewer Gaussians than textures: one that fits a texture alone has nothing to say about it.
const SMALL = set('codebook.size=2', 'project.dims=12');
const train = (manifest, model, ...words) => framesift('train', at(manifest), '--model', at(model), ...SMALL, ...words);
const accuracy = async (model) =>
  JSON.parse((await succeed('eval', at('val.csv'), '--model', at(model), '--json')).stdout).accuracy;

beforeAll(() => writeTextures(at));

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

it('learns from a folder of folders, and reports precision and confusion', async () => {
  await train('train', 'folder.fsm', ...set('score.method=rbf', 'encode.pyramid=1x1+2x1', 'project.positions=true'));
  const { stdout } = await succeed('eval', at('val'), '--model', at('folder.fsm'));
  expect(stdout).toMatch(/2 {2}dots +1\.000 {2}1\.000 +6 +\. +6 +\.\n.*Mean average precision 1\.000/s);
});

it('cross-validates with each group on one side', async () => {
  const accuracyBy = async (groupOf, ...words) => {
    const rows = readFileSync(at('train.csv'), 'utf8').trim().split('\n').slice(1);
    write(at('grouped.csv'), ['path,label,group', ...rows.map((row, i) => `${row},${groupOf(i)}`)].join('\n'));
    return JSON.parse((await succeed('eval', at('grouped.csv'), '--folds', '3', '--json', ...SMALL, ...words)).stdout)
      .accuracy;
  };
  expect(await accuracyBy((i) => i % 6)).toBeGreaterThan(0.8);
  // A concept that is one group is never seen by the model that judges it.
  expect(await accuracyBy((i) => Math.floor(i / 6))).toBe(0);
});

it('gives each part of a file the labels of all the ranges that cover it', async () => {
  write(at('overlap.csv'), 'path,labels,start,end\na.mp4,outdoors,,\na.mp4,car; road,2,6\na.mp4,dog,5,6.1');
  const parts = labelledInputs(await readLabels(at('overlap.csv'), () => undefined));
  expect(parts.map(({ source, labels }) => [source.start, source.end, labels.join()])).toEqual([
    [undefined, 2, 'outdoors'],
    [2, 5, 'outdoors,car,road'],
    [5, 6, 'outdoors,car,road,dog'],
    [6.1, undefined, 'outdoors'],
  ]);
});

it('learns from sound alone what looks the same, and still scores a silent clip', async () => {
  const tones = { low: 'sin(900*t+9*sin(40*t))', high: 'sin(14000*t+30*sin(90*t))' };
  for (const [label, tone] of Object.entries(tones)) {
    for (const take of [1, 2, 3]) {
      const path = write(at(take < 3 ? 'sounds' : 'heard', label, `${take}.mkv`), '');
      ffmpeg(
        '-loop',
        '1',
        '-i',
        at('train/dots/0.png'),
        '-f',
        'lavfi',
        '-i',
        `aevalsrc=0.1*${take}*${tone}+0.01*random(${take})`,
        '-t',
        '1',
        '-c:v',
        'ffv1',
        '-c:a',
        'pcm_s16le',
        path,
      );
    }
  }
  const config = write(
    at('sound.yaml'),
    'sample: {every: 10}\nchannels:\n  look:\n  sound: {features: {method: mfcc}, codebook: {size: 1}}\n',
  );
  expect(await train('sounds', 'sound.fsm', '--config', config)).toMatchObject({ status: 0, stderr: '' });
  await succeed(
    'run',
    config,
    at('heard'),
    at('train/dots/0.png'),
    '--model',
    at('sound.fsm'),
    '--out',
    at('heard-out'),
  );
  const low = readRows(at('heard-out'), 'concepts')
    .filter(({ concept }) => concept === 'low')
    .map(({ score }) => score);
  expect([low[0] < 0.4, low[1] > 0.6, Math.abs(low[2] - 0.5) < 0.15]).toEqual([true, true, true]);

  expect((await train('train', 'mute.fsm', '--config', config)).stderr).toContain('channel "sound" is left out');
  await succeed('run', config, at('train/dots/0.png'), '--model', at('mute.fsm'), '--out', at('mute-out'));
});

it('warns of a concept with one example before it reads anything, and when interrupted leaves the old model', async () => {
  write(at('lone.csv'), `${readFileSync(at('train.csv'))}val/dots/0.png,rare\n`);
  write(at('kept', 'old.fsm'), 'old');
  const { child, output, done } = start([
    'train',
    at('lone.csv'),
    '--model',
    at('kept', 'old.fsm'),
    ...set('codebook.iterations=10000'),
  ]);
  await until(() => output.stderr.includes('"rare" has only one example'));
  child.kill('SIGINT');
  await done;
  expect([readdirSync(at('kept')), readFileSync(at('kept', 'old.fsm'), 'utf8')]).toEqual([['old.fsm'], 'old']);
});
