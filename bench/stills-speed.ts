import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { IMAGE_CONFIG, imageNames, imagePath } from './checks/photographs.js';
import { childMilliseconds, runInto } from './command.js';
import { atMost, type Figure } from './figure.js';
import { PEERS, preparePython } from './peers.js';

/** Our whole process, against the peer's loop. */
export function* stillsSpeed(): Generator<Figure> {
  const paths = imageNames().map(imagePath);
  const peer = 1000 * Number(execFileSync(preparePython(), [join(PEERS, 'felzenszwalb_images.py'), ...paths]));
  const ours = childMilliseconds(() => runInto(IMAGE_CONFIG, ...paths, '--threads', '1')) / paths.length;
  const figure = atMost("config/segment-image.yaml: time over Felzenszwalb's", ours / peer, 5, 2);
  yield { ...figure, value: `${figure.value} (${ours.toFixed(0)} against ${peer.toFixed(0)} ms)` };
}
