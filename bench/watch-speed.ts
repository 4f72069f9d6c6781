import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { childMilliseconds, runInto } from './command.js';
import { dataPath } from './data.js';
import { type Figure, ratio } from './figure.js';
import { PEERS, preparePython } from './peers.js';

const FRAMES = 795;
const RUNS = 3;

/** Our whole process, and each side's best run. */
export function* watchSpeed(): Generator<Figure> {
  const video = dataPath('video/vtest.avi');
  const pairs = Array.from({ length: RUNS }, () => [
    childMilliseconds(() => runInto('watch', video, '--threads', '1')) / FRAMES,
    1000 * Number(execFileSync(preparePython(), [join(PEERS, 'mog2.py'), video])),
  ]);
  const [ours, peer] = [0, 1].map((side) => Math.min(...pairs.map((pair) => pair[side])));
  yield ratio('`watch`, vtest.avi, against decoding and MOG2', ours, peer, 1);
}
