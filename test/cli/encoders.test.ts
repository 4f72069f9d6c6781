import { cpSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { CORRUPTIONS, PERTURBATIONS } from '../../src/io/media/distortions.js';
import { loadModel } from '../../src/io/model-file.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { squaredGap } from '../../src/methods/maths/vector.js';
import { rgbOf } from '../../src/methods/picture/rgb.js';
import { exactScores } from '../../src/runtime/search/re-rank.js';
import { framesift, ROOT, set, start, succeed } from '../support/command.js';
import { readRows, temporaryFolder, write } from '../support/files.js';
import { picture, scene } from '../support/synthetic.js';
import { writeTextures } from '../support/textures.js';

const at = temporaryFolder();
const train = (model, ...words) => succeed('train', at('train.csv'), '--model', at(model), ...words);
const json = async (...words) => JSON.parse((await succeed(...words, '--json')).stdout);

beforeAll(() => writeTextures(at));

it('trains a head, alike on any threads, and reports its smoothness and then its robustness', async () => {
  const head = set('encode.method=covariance', 'project.dims=12', 'encode.dims=6');
  expect((await train('one.fsm', ...head, '--threads', '1')).stderr).toMatch(
    /epoch 8 of 8: mean loss .* the gradient changes/,
  );
  await train('three.fsm', ...head, '--threads', '3');
  expect(readFileSync(at('three.fsm')).equals(readFileSync(at('one.fsm')))).toBe(true);

  const { accuracy, robustness } = await json('eval', at('val.csv'), '--model', at('one.fsm'), '--robustness', '3');
  expect([accuracy, robustness.inputs, robustness.error]).toEqual([1, 3, 0]);
  expect(Object.values(robustness.corruptions).map(({ length }) => length)).toEqual(new Array(10).fill(5));
  expect(Object.keys(robustness.perturbations)).toEqual(['noise', 'brightness', 'shift', 'rotation', 'zoom']);
  expect(robustness.perturbations.brightness.flips).toBe(0);
});

it.each([...Object.entries(CORRUPTIONS), ...Object.entries(PERTURBATIONS).slice(1)])(
  'spoils a frame more with each step of %s',
  async (_, distort) => {
    const frame = rgbOf(picture(scene(3)), { rows: 64, columns: 96 });
    const gaps = [0];
    for (const strength of [1, 3, 5]) {
      const { pixels, ...shape } = await distort(frame, strength, seededRandom(1));
      expect(shape).toEqual({ width: 96, height: 64, format: 'rgb24' });
      expect(gaps[gaps.push(squaredGap(pixels, frame.pixels)) - 1]).toBeGreaterThan(gaps.at(-2));
    }
  },
);

it("learns a head anew for each fold, so that it can't pass on labels that mean nothing", async () => {
  const rows = ['train', 'val'].flatMap((split) =>
    readFileSync(at(`${split}.csv`), 'utf8')
      .trim()
      .split('\n')
      .slice(1),
  );
  const manifest = write(
    at('any.csv'),
    ['path,label', ...rows.map((row, i) => `${row.split(',')[0]},${'ab'[i % 2]}`)].join('\n'),
  );
  const head = set('encode.method=hadamard-bilinear', 'encode.length=64', 'encode.epochs=40', 'project.dims=32');
  expect((await json('eval', manifest, '--folds', '3', ...head)).accuracy).toBeLessThan(0.75);
});

it('scores concepts and re-ranks a search by the exact kernel', async () => {
  await train(
    'exact.fsm',
    ...set('score.method=kernel-vlad', 'score.gamma=0.5', 'codebook.size=2', 'project.dims=12', 'encode.members=8'),
  );
  await succeed('run', 'index', at('val.csv'), '--model', at('exact.fsm'), '--out', at('index'));
  const best = readRows(at('index'), 'concepts').filter(({ margin }) => margin > 0);
  expect(best.filter(({ stream, concept }) => stream.includes(`/${concept}/`)).length).toBeGreaterThan(15);

  const query = at('val/dots/0.png');
  const rows = readRows(at('index'), 'codes');
  const codes = new Map(rows.map(({ stream, values }) => [stream, [Float32Array.from(values)]]));
  const wanted = exactScores(await loadModel(at('exact.fsm')), [...codes.values()], [codes.get(query)]).sort(
    (a, b) => b - a,
  );
  for (const flag of ['--like', '--shot']) {
    const hits = await json('search', at('index'), flag, query, '--top', '4');
    expect(hits.map(({ score }) => score)).toEqual(wanted.slice(0, 4).map((score) => expect.closeTo(score, 4)));
    expect(hits[0].stream).toBe(query);
  }
  rmSync(at('index', 'codes'), { recursive: true });
  expect((await succeed('search', at('index'), '--shot', query)).stderr).toContain('not re-ranked');
});

it('records the network of a model, which may move but not change', async () => {
  cpSync(`${ROOT}/models/example.onnx`, at('net.onnx'));
  await train(
    'net.fsm',
    ...set('features.method=onnx', `features.network=${at('net.onnx')}`, 'features.width=64', 'features.height=64'),
    '--threads',
    '2',
  );
  renameSync(at('net.onnx'), at('moved.onnx'));
  const words = ['eval', at('val.csv'), '--model', at('net.fsm')];
  expect(await framesift(...words)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--set features.network=FILE'),
  });
  const moved = await json(...words, ...set(`features.network=${at('moved.onnx')}`));
  expect(moved).toMatchObject({ accuracy: 1, model: (await loadModel(at('net.fsm'))).fingerprint });
  const other = readFileSync(at('moved.onnx'));
  other[2000] ^= 1;
  write(at('net.onnx'), other);
  expect(await framesift(...words)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('the model was trained with'),
  });
});

it('without the runtime, says how to get it and what the network has', async () => {
  for (const name of ['dist', 'build', 'models/example.onnx', 'package.json'])
    cpSync(`${ROOT}/${name}`, at('bare', name), { recursive: true });
  write(at('bare', 'node_modules', '.keep'), '');
  for (const name of readdirSync(`${ROOT}/node_modules`).filter((own) => own !== 'onnxruntime-node')) {
    symlinkSync(`${ROOT}/node_modules/${name}`, at('bare', 'node_modules', name));
  }
  const words = ['train', at('train.csv'), '--model', at('none.fsm'), ...set('features.method=onnx')];
  const { status, stderr } = await start(words, { root: at('bare'), env: { NODE_PATH: '' } }).done;
  expect([status, stderr]).toEqual([2, expect.stringMatching(/npm install onnxruntime-node.*Layers: filtered, edges/)]);
});
