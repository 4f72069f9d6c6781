import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { usableVariants } from '../../src/kernels/load.js';
import { dot } from '../../src/methods/maths/vector.js';
import { framesift, ROOT, set, start, succeed, until } from '../support/command.js';
import { encodeImage, ffmpeg, readRows, readTables, spans, temporaryFolder, write } from '../support/files.js';
import { shotsOf } from '../support/synthetic.js';

const at = temporaryFolder();
const video = at('sample.avi');
const image = at('still.png');
let runs = 0;

async function run(words, options) {
  const out = at(`out-${runs++}`);
  const result = await start(['run', 'index', ...words, '--out', out], options).done;
  return { ...result, out, rows: (table) => readRows(out, table) };
}

beforeAll(async () => {
  makeSampleVideo(video, 12, '192x144');
  ffmpeg(
    '-i',
    video,
    '-f',
    'lavfi',
    '-i',
    'aevalsrc=random(1)*sin(9*t)',
    '-t',
    '1.44',
    '-c:v',
    'copy',
    '-c:a',
    'pcm_s16le',
    at('sound.mkv'),
  );
  write(image, await encodeImage(shotsOf(1)[0]));
});

it('indexes a video with no set-up, and says what it found', async () => {
  const { status, stdout, out, rows } = await run([video]);
  expect(status).toBe(0);
  expect(spans(rows('shots'))).toEqual([
    [0, 12],
    [12, 24],
    [24, 36],
  ]);
  expect(rows('shots')[1]).toMatchObject({
    stream: video,
    epoch: 0,
    start_time: 0.48,
    end_time: 0.96,
    timestamp: null,
  });
  expect(dot(rows('shots')[0].vector, rows('shots')[0].vector)).toBeCloseTo(1, 4);
  expect(rows('concepts')).toHaveLength(45);
  expect(rows('codes').map(({ values }) => values.length)).toEqual([32_768, 32_768, 32_768]);
  expect(readTables(out, 'shots')[0].schema.metadata.get('framesift.model')).toMatch(/^[0-9a-f]{16}$/);
  expect(stdout).toMatch(/36 frames of 1 stream.*Best concept.*shots +3 rows/s);
  expect(stdout).toContain(`${out}/shots`);
});

it('gives the same rows whatever the threads, buffers and file sizes', async () => {
  const inputs = [video, image, write(at('copy.avi'), readFileSync(video))];
  const one = await run([...inputs, '--threads', '1']);
  const many = await run([...inputs, '--threads', '4', ...set('buffer.bytes=1', 'files.maxBytes=1')]);
  for (const table of ['shots', 'codes', 'concepts']) expect(many.rows(table)).toEqual(one.rows(table));
  expect(readdirSync(`${many.out}/shots`)).toHaveLength(7);
});

/** Each would train for seconds. One of its family runs here, and test/pipelines/encoders.test.ts has them all. */
const SIBLINGS = [
  ...['kernel-vlad', 'nystrom-vlad', 'fourier-vlad', 'zero-order', 'local-fisher', 'average', 'bilinear', 'smso'],
  ...['generalized-gaussian', 'robust-covariance', 'compact-bilinear', 'hadamard-bilinear'],
];

/** Keeps short the training that some methods bring with them. */
const smallFor = ([{ slot, method, default: usual }]) =>
  usual || !['features', 'codebook'].includes(slot)
    ? []
    : ['train.descriptors=2000', 'project.dims=10', method === 'm-art' ? 'codebook.points=200' : 'codebook.size=8'];

it.each([
  ['index', 'shots', ['exact', 'ntn', 'ntn-spatial', 'ntn-logmax', 'fisher', 'supervector', 'mfcc', 'm-art', 'tree']],
  ['segment', 'masks', ['cumani', 'graph-reduction', 'global-contours', 'spectral', 'tree']],
])(
  'runs every method of %s by the words that `methods` gives, and each gives its own %s',
  async (pipeline, table, names) => {
    const methods = JSON.parse((await succeed('methods', '--json')).stdout).filter(
      // Scorers need labels, and have tests of their own.
      (method) => method.pipeline === pipeline && method.slot !== 'score' && !SIBLINGS.includes(method.method),
    );
    expect(methods.map(({ method }) => method)).toEqual(expect.arrayContaining(names));
    const choices = [
      methods.filter((method) => method.default),
      ...methods.filter((method) => !method.default).map((method) => [method]),
    ];
    const results = new Set();
    for (const chosen of choices) {
      const out = at(`out-${runs++}`);
      await succeed(
        'run',
        pipeline,
        pipeline === 'index' ? at('sound.mkv') : image,
        '--out',
        out,
        ...set(...chosen.flatMap((method) => method.set), ...(pipeline === 'index' ? smallFor(chosen) : [])),
      );
      results.add(JSON.stringify(readRows(out, table)));
    }
    expect(results.size).toBe(choices.length);
  },
  900_000,
);

it('gives nearly the same vector on every variant of the kernels', async () => {
  const vectors = [];
  for (const variant of usableVariants().variants) {
    const { stdout, rows } = await run([image], { env: { FRAMESIFT_KERNELS: variant } });
    expect(stdout).toContain(`${variant} kernels`);
    vectors.push(rows('shots')[0].vector);
    expect(dot(vectors[0], vectors.at(-1))).toBeGreaterThan(0.999);
  }
  expect(await run([image], { env: { FRAMESIFT_KERNELS: 'avx9' } })).toMatchObject({ status: 2 });
});

it('runs without the kernels and the Kafka client, with one warning', async () => {
  for (const name of ['dist', 'models', 'package.json'])
    cpSync(`${ROOT}/${name}`, at('bare', name), { recursive: true });
  for (const name of readdirSync(`${ROOT}/node_modules`).filter((own) => own !== 'node-rdkafka')) {
    write(at('bare', 'node_modules', '.keep'), '');
    symlinkSync(`${ROOT}/node_modules/${name}`, at('bare', 'node_modules', name));
  }
  const options = { root: at('bare'), env: { FRAMESIFT_KERNELS: '', NODE_PATH: '' } };
  const { status, stderr, rows } = await run([image], options);
  expect([status, rows('shots').length]).toEqual([0, 1]);
  expect(stderr.match(/kernels are not built/g)).toHaveLength(1);
  expect((await start(['doctor'], options).done).stdout).toMatch(/warn +kernels.*warn +kafka/s);
});

it('leaves out the codes, and reads ranges and sequences, when asked', async () => {
  const manifest = write(at('list.csv'), 'path,start,end\nsample.avi,0.2,0.8\nstill.png,,');
  for (const frame of shotsOf(6, 6))
    write(at('frames', `${frame.index}.png`), frame.index === 3 ? 'junk' : await encodeImage(frame));
  const { out, rows } = await run([manifest, at('frames'), '--sequence', '--fps', '2', ...set('output.codes=false')]);
  expect(spans(rows('shots'))).toEqual([
    [0, 6],
    [6, 12],
    [5, 12],
    [12, 20],
    [0, 1],
  ]);
  expect(rows('shots')[1].start_time).toBe(3);
  expect(rows('errors')).toMatchObject([{ stream: at('frames'), source: at('frames', '3.png') }]);
  expect(existsSync(`${out}/codes`)).toBe(false);
});

it('reports each bad input on one line and in `errors`, and keeps the rest', async () => {
  const whole = readFileSync(video);
  const bad = [
    write(at('bad-cut.avi'), whole.subarray(0, Math.floor(whole.length * 0.7))),
    write(at('bad-empty.mp4'), ''),
    at('bad-missing.mp4'),
    write(at('bad-text.txt'), 'hello\n'.repeat(999)),
  ];
  const { status, errors, rows } = await run([...bad, video]);
  expect(status).toBe(1);
  expect(rows('errors').map(({ source }) => source)).toEqual(bad);
  expect(errors.sort()).toEqual(rows('errors').map(({ source, reason }) => `error: ${source}: ${reason}`));
  expect(rows('shots').map(({ stream }) => stream)).toEqual([bad[0], bad[0], video, video, video]);
});

it('on SIGINT keeps the open shot, and leaves no partial file', async () => {
  ffmpeg('-stream_loop', '999', '-i', video, '-c', 'copy', at('long.avi'));
  const { child, done } = start([
    'run',
    'index',
    at('long.avi'),
    '--out',
    at('stopped'),
    ...set('files.maxSeconds=0.05'),
  ]);
  await until(() => existsSync(at('stopped', 'shots')));
  child.kill('SIGINT');
  expect((await done).status).toBe(130);
  const shots = readRows(at('stopped'), 'shots');
  expect(shots.at(-1).ended_by).toBe('end');
  expect((await done).stdout).toContain(`Read ${shots.at(-1).end_frame.toLocaleString('en')} frames`);
  expect(readdirSync(at('stopped'), { recursive: true }).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

it('says so, and keeps the other tables, when one cannot be written', async () => {
  write(at('blocked', 'codes'), '');
  const { status, errors } = await framesift('run', 'index', video, '--out', at('blocked'));
  expect([status, errors]).toEqual([1, [expect.stringContaining("can't write")]]);
  expect(readRows(at('blocked'), 'shots')).toHaveLength(3);
});

describe('bad usage exits with 2 and one line', () => {
  it.each([
    [['run', 'index', 'a.mp4'], 'nowhere to write'],
    [['run', 'index', '--out', 'x'], 'nothing to read'],
    [['run', 'a.mp4', '--out', 'x'], 'name a pipeline'],
    [['run', 'index', '--topic', 't', '--out', 'x'], 'need --brokers'],
    [['run', 'index', 'a.mp4', '--out', 'x', '--threads', '0'], 'whole number'],
    [['run', 'index', 'a.mp4', '--out', 'x', '--model', 'none.fsm'], 'model none.fsm: no such file'],
    [['run', 'index', 'a.mp4', '--out', 'sample.avi'], "can't write to sample.avi"],
    [['run', 'none.yaml', 'a.mp4', '--out', 'x'], 'none.yaml: no such file'],
    [['rnu'], 'unknown command'],
  ])('%j', async (words, message) => {
    const { status, errors } = await start(words, { cwd: at() }).done;
    expect([status, errors]).toEqual([2, [expect.stringContaining(message)]]);
    expect(existsSync(at('x'))).toBe(false);
  });
});

it('doctor passes here, and fails without ffmpeg', async () => {
  expect((await succeed('doctor')).stdout).toMatch(/ok +model/);
  expect(await start(['doctor'], { env: { FFMPEG_PATH: at('none') } }).done).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/FAIL +ffmpeg/),
  });
});

it("the README's library example runs", () => {
  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(`${ROOT}/README.md`, 'utf8'));
  const code = example.replace("'clip.mp4'", JSON.stringify(video));
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', code], { cwd: ROOT, encoding: 'utf8' });
  expect(
    printed
      .trim()
      .split('\n')
      .map((line) => line.split(' ')[0]),
  ).toEqual(['0', '12', '24']);
});
