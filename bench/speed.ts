// `npm run bench [-- index train heads search segment stills pursuit sar watch kafka viewer]`: our speed beside the peers', in one run on one core. Linux only.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { type Channel, type Descriptors, loadModel, mixtureOf } from '../src/index.js';
import { findFfmpeg } from '../src/io/media/ffmpeg-path.js';
import { activeVariant, usableVariants, type Variant } from '../src/kernels/load.js';
import { assignmentSlot } from '../src/methods/assignment/slot.js';
import { assignTo } from '../src/methods/mixture/assign.js';
import { addToSums, emptySums } from '../src/methods/mixture/statistics.js';
import { choose } from '../src/methods/slot.js';
import { reusedArrays } from '../src/methods/workspace.js';
import { childMilliseconds, framesift, MAIN, ownMilliseconds, readRows, settings } from './command.js';
import { BENCH_CONFIG, dataPath, scratchPath, videosIn } from './data.js';
import { type Figure, ratio, report } from './figure.js';
import { headSpeed } from './head-speed.js';
import { kafkaSpeed } from './kafka-speed.js';
import { asBytes, BENCH_SIZE, buildVlfeat, modelWords, PEERS, preparePython, projectedFrames } from './peers.js';
import { pursuitSpeed } from './pursuit-speed.js';
import { radarSpeed } from './radar-speed.js';
import { searchSpeed } from './search-speed.js';
import { stillsSpeed } from './stills-speed.js';
import { trainingSpeed } from './training-speed.js';
import { viewerSpeed } from './viewer-speed.js';
import { watchSpeed } from './watch-speed.js';

/** VLFeat's time a frame does not depend on the frame, and it would take minutes over a whole video. */
const PEER_FRAMES = 60;
const ASSIGNED_FRAMES = 50;
/** Start-up is much of a short clip's time, and is noisy, so each side's best of so many runs counts. */
const SHORT_RUNS = 3;
const BARS: Partial<Record<Variant, { exact: number; ntn: number }>> = {
  avx512: { exact: 10, ntn: 15 },
  avx2: { exact: 6, ntn: 9 },
};

function timeVlfeat(program: string, model: readonly string[], video: string): number {
  const { width, height } = BENCH_SIZE;
  const decode = `"$0" -v error -threads 1 -i "$1" -frames:v ${PEER_FRAMES} -vf scale=${width}:${height},format=gray -f rawvideo -`;
  const script = `set -o pipefail; ${decode} | "$2" index "$3" "$4" "$5" ${width} ${height} 4 6 > /dev/null`;
  return (
    childMilliseconds(() => execFileSync('bash', ['-c', script, findFfmpeg().path, video, program, ...model])) /
    PEER_FRAMES
  );
}

function timeOurs(video: string, method: string, variant: Variant): number {
  const out = scratchPath('out');
  const words = [
    MAIN,
    'run',
    BENCH_CONFIG,
    video,
    '--out',
    out,
    '--threads',
    '1',
    ...settings(`assign.method=${method}`),
  ];
  const env = { ...process.env, FRAMESIFT_KERNELS: variant };
  const total = childMilliseconds(() => execFileSync(process.execPath, words, { env }));
  return total / Math.max(...readRows(out, 'shots').map(({ end }) => end));
}

function* wholeProcess(model: readonly string[]): Generator<Figure> {
  const program = buildVlfeat();
  const vtest = dataPath('video/vtest.avi');
  for (const variant of usableVariants().variants.slice(1).reverse()) {
    const before = timeVlfeat(program, model, vtest);
    const ours = { exact: timeOurs(vtest, 'exact', variant), ntn: timeOurs(vtest, 'ntn', variant) };
    // Timed on both sides of ours, and credited with its better run.
    const peer = Math.min(before, timeVlfeat(program, model, vtest));
    for (const method of ['exact', 'ntn'] as const) {
      yield ratio(`vtest.avi, \`${method}\`, ${variant}, against VLFeat`, ours[method], peer, BARS[variant]?.[method]);
    }
  }
  for (const name of ['video/Megamind.avi', 'davis2016/dog.mp4', 'davis2016/drift-straight.mp4']) {
    const pairs = Array.from({ length: SHORT_RUNS }, () =>
      ['ntn', 'exact'].map((method) => timeOurs(dataPath(name), method, activeVariant())),
    );
    const [ntn, exact] = [0, 1].map((side) => Math.min(...pairs.map((pair) => pair[side])));
    yield ratio(`${name.split('/')[1]}, \`ntn\` against our \`exact\``, ntn, exact, 1);
  }
}

function timeAssignment(channel: Channel, frames: readonly Descriptors[], method: string): number {
  const assigner = choose(assignmentSlot, { method });
  const mixture = mixtureOf(channel);
  const assign = assignTo(mixture, assigner, reusedArrays);
  const state = assigner.start();
  const sums = emptySums(mixture.means);
  const [, time] = ownMilliseconds(() => {
    for (const descriptors of frames) addToSums(sums, assign(state, descriptors));
  });
  return time / frames.length;
}

async function* assignmentAlone(channel: Channel, model: readonly string[]): AsyncGenerator<Figure> {
  const frames = await projectedFrames(channel, dataPath('video/vtest.avi'), ASSIGNED_FRAMES);
  const file = scratchPath('descriptors.f32');
  writeFileSync(file, Buffer.concat(frames.map(({ values }) => asBytes(values))));
  // Left to itself, OpenBLAS picks its best kernels for this CPU.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...env } = process.env;
  const words = [join(PEERS, 'assign.py'), ...model, file, String(frames.length)];
  const numpy = 1000 * Number(execFileSync(preparePython(), words, { env: { ...env, OPENBLAS_NUM_THREADS: '1' } }));
  for (const { name } of assignmentSlot.methods) {
    yield ratio(
      `assignment and statistics alone, \`${name}\`, against NumPy`,
      timeAssignment(channel, frames, name),
      numpy,
    );
  }
}

/** The eight DAVIS videos end to end, at the working size. SLIC gets frames that are already decoded. */
function* segmenting(): Generator<Figure> {
  const video = scratchPath('davis.avi');
  const ffmpeg = (...words: string[]): Buffer =>
    execFileSync(findFfmpeg().path, ['-v', 'error', ...words], { maxBuffer: 2 ** 28 });
  const inputs = videosIn('davis2016');
  ffmpeg(
    ...inputs.flatMap((path) => ['-i', path]),
    '-filter_complex',
    `concat=n=${inputs.length},scale=427:240`,
    '-q:v',
    '2',
    video,
  );
  const input = ffmpeg('-i', video, '-vf', 'framestep=8', '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-');
  const slic = (): number =>
    1000 * Number(execFileSync(preparePython(), [join(PEERS, 'slic.py'), '427', '240'], { input }));
  for (const method of ['spectral', 'tree']) {
    const before = slic();
    let summary = '';
    const total = childMilliseconds(() => {
      summary = framesift(
        'run',
        'segment',
        video,
        '--out',
        scratchPath('out'),
        '--threads',
        '1',
        ...settings(`partition.method=${method}`),
      );
    });
    const frames = Number(/Read (\d+)/.exec(summary)?.[1]);
    yield ratio(
      `\`segment\` with \`${method}\`, 427x240, against SLIC alone`,
      total / frames,
      Math.min(before, slic()),
      2,
    );
  }
}

async function* figures(pipelines: readonly string[]): AsyncGenerator<Figure> {
  if (pipelines.includes('kafka')) yield* kafkaSpeed();
  if (pipelines.includes('viewer')) yield* viewerSpeed();
  // Every process started from here on inherits the one core.
  const [core] = /\d+/.exec(/Cpus_allowed_list:.*/.exec(readFileSync('/proc/self/status', 'utf8'))?.[0] ?? '') ?? ['0'];
  execFileSync('taskset', ['-a', '-p', '-c', core, String(process.pid)]);
  if (pipelines.includes('index')) {
    const [channel] = (await loadModel()).channels;
    const model = modelWords(channel);
    yield* wholeProcess(model);
    yield* assignmentAlone(channel, model);
  }
  if (pipelines.includes('train')) yield* trainingSpeed();
  if (pipelines.includes('heads')) yield* headSpeed();
  if (pipelines.includes('search')) yield* searchSpeed();
  if (pipelines.includes('segment')) yield* segmenting();
  if (pipelines.includes('stills')) yield* stillsSpeed();
  if (pipelines.includes('pursuit')) yield* pursuitSpeed();
  if (pipelines.includes('sar')) yield* radarSpeed();
  if (pipelines.includes('watch')) yield* watchSpeed();
}

console.log(`On ${cpus()[0].model}; Node ${process.version}, ffmpeg ${findFfmpeg().version}.\n`);
await report(
  figures(
    process.argv.length > 2
      ? process.argv.slice(2)
      : ['index', 'train', 'heads', 'search', 'segment', 'stills', 'pursuit', 'sar', 'watch', 'kafka', 'viewer'],
  ),
);
