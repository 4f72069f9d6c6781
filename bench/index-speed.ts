// The index pipeline's rows of `npm run bench`.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadModel, mixtureOf } from '../src/index.js';
import { findFfmpeg } from '../src/io/media/ffmpeg-path.js';
import { activeVariant, type Variant } from '../src/kernels/load.js';
import { siftCount } from '../src/kernels/types.js';
import { assignmentSlot } from '../src/methods/assignment/slot.js';
import { childMilliseconds, settings, timeFrame } from './command.js';
import { BENCH_CONFIG, dataPath, ROOT, scratchPath } from './data.js';
import { type Figure, ratio } from './figure.js';
import type { Contest } from './headline.js';
import {
  ASSIGNED_FRAMES,
  asBytes,
  BENCH_SIZE,
  buildPeak,
  buildVlfeat,
  modelWords,
  numpyEnvironment,
  PEERS,
  preparePython,
  projectedFrames,
} from './peers.js';

/** VLFeat's time a frame hardly depends on the frame, and it would take minutes over a whole video. */
const PEER_FRAMES = 24;
/** Megamind.avi opens with a black frame. */
const FIRST_PEER_FRAME = 2;
const GRID = { step: 4, bin: 6, noiseFloor: 0 };

function timeVlfeat(program: string, model: readonly string[], video: string): number {
  const { width, height } = BENCH_SIZE;
  const decode = `"$0" -v error -threads 1 -i "$1" -frames:v ${PEER_FRAMES} -vf trim=start_frame=${FIRST_PEER_FRAME},setpts=PTS-STARTPTS,scale=${width}:${height},format=gray -f rawvideo -`;
  const script = `set -o pipefail; ${decode} | "$2" index "$3" "$4" "$5" ${width} ${height} ${GRID.step} ${GRID.bin} > /dev/null`;
  return (
    childMilliseconds(() => execFileSync('bash', ['-c', script, findFfmpeg().path, video, program, ...model])) /
    PEER_FRAMES
  );
}

function timeAssignments(variant: Variant, ...methods: string[]): number[] {
  const words = ['--import', 'tsx', join(ROOT, 'bench', 'assignment-times.ts'), ...methods];
  const env = { ...process.env, FRAMESIFT_KERNELS: variant };
  return execFileSync(process.execPath, words, { cwd: ROOT, env, encoding: 'utf8' }).trim().split('\n').map(Number);
}

export async function* indexContests(): AsyncGenerator<Contest> {
  const [channel] = (await loadModel()).channels;
  const [program, model] = [buildVlfeat(), modelWords(channel)];
  for (const [method, name, least] of [
    ['exact', 'vtest.avi', 13],
    ['ntn', 'vtest.avi', 30],
    ['ntn', 'Megamind.avi', 20],
  ] as const) {
    const video = dataPath(`video/${name}`);
    yield {
      job: `\`index\`, \`${method}\`, ${name}`,
      peer: 'VLFeat',
      least,
      unit: 'ms',
      times: (variant) => ({
        ours: timeFrame(variant, BENCH_CONFIG, video, ...settings(`assign.method=${method}`)),
        peer: timeVlfeat(program, model, video),
      }),
    };
  }
  yield {
    job: 'assignment alone, `ntn`, vtest.avi',
    peer: 'our own `exact`',
    least: 0.75,
    kind: 'saving',
    unit: 'ms',
    times(variant): { ours: number; peer: number } {
      const [ours, peer] = timeAssignments(variant, 'ntn', 'exact');
      return { ours, peer };
    },
  };
  const points = siftCount(BENCH_SIZE.width, GRID) * siftCount(BENCH_SIZE.height, GRID);
  const multiplyAdds = points * 2 * mixtureOf(channel).means.values.length;
  yield {
    job: 'the dense assignment kernel',
    peer: "the core's multiply-add peak",
    least: 0.7,
    kind: 'share',
    unit: 'ms',
    times: (variant) => ({
      ours: timeAssignments(variant, 'dense')[0],
      peer: (1000 * multiplyAdds) / Number(execFileSync(buildPeak(variant))),
    }),
  };
}

export async function* assignmentSpeed(): AsyncGenerator<Figure> {
  const [channel] = (await loadModel()).channels;
  const frames = await projectedFrames(channel, dataPath('video/vtest.avi'), ASSIGNED_FRAMES);
  const file = scratchPath('descriptors.f32');
  writeFileSync(file, Buffer.concat(frames.map(({ values }) => asBytes(values))));
  const words = [join(PEERS, 'assign.py'), ...modelWords(channel), file, String(frames.length)];
  const numpy = 1000 * Number(execFileSync(preparePython(), words, { env: numpyEnvironment() }));
  const names = assignmentSlot.methods.map(({ name }) => name);
  for (const [i, time] of timeAssignments(activeVariant(), ...names).entries())
    yield ratio(`assignment and statistics alone, \`${names[i]}\`, against NumPy`, time, numpy);
  for (const name of ['davis2016/dog.mp4', 'davis2016/drift-straight.mp4']) {
    const [ntn, exact] = ['ntn', 'exact'].map((method) =>
      timeFrame(activeVariant(), BENCH_CONFIG, dataPath(name), ...settings(`assign.method=${method}`)),
    );
    yield ratio(`${name.split('/')[1]}, the whole process, \`ntn\` against our \`exact\``, ntn, exact, 1);
  }
}
