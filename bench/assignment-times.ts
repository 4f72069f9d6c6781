// assignment-times.ts METHOD...: prints the CPU milliseconds a frame of vtest.avi that each takes, from projected descriptors to
// a shot's sums. `dense` is the exact kernel alone. It is a program of its own, so that FRAMESIFT_KERNELS can choose the kernels.
import { type Descriptors, loadModel, mixtureOf } from '../src/index.js';
import { assignmentSlot } from '../src/methods/assignment/slot.js';
import { summingEncoder } from '../src/methods/encoder/mixture-encoder.js';
import { cellsOf } from '../src/methods/encoder/pyramid.js';
import { zeros } from '../src/methods/maths/matrix.js';
import { assignTo } from '../src/methods/mixture/assign.js';
import { choose } from '../src/methods/slot.js';
import { reusedArrays } from '../src/methods/workspace.js';
import { ownMilliseconds } from './command.js';
import { dataPath } from './data.js';
import { ASSIGNED_FRAMES, projectedFrames } from './peers.js';

const [channel] = (await loadModel()).channels;
const mixture = mixtureOf(channel);
const frames = await projectedFrames(channel, dataPath('video/vtest.avi'), ASSIGNED_FRAMES);
const dims = mixture.means.columns;

function summing(method: string): () => void {
  // Holding back is part of `ntn`, and comes with a projection. This one changes nothing, but its time counts.
  const basis = zeros(dims, dims);
  for (let d = 0; d < dims; d++) basis.values[d * (dims + 1)] = 1;
  const encoder = summingEncoder({
    project: (descriptors: Descriptors) => descriptors,
    pca: { basis, bias: new Float32Array(dims) },
    mixture,
    assigner: choose(assignmentSlot, { method }),
    cells: cellsOf('1x1'),
    encode: ([{ mass }]) => new Float32Array(mass),
  });
  return () => {
    const state = encoder.start();
    for (const descriptors of frames) encoder.add(state, descriptors);
    encoder.finish(state);
  };
}

function dense(): () => void {
  const assign = assignTo(mixture, choose(assignmentSlot, { method: 'exact' }), reusedArrays);
  return () => {
    for (const descriptors of frames) assign(null, descriptors);
  };
}

for (const method of process.argv.slice(2)) {
  const work = method === 'dense' ? dense() : summing(method);
  console.log(Math.min(ownMilliseconds(work)[1], ownMilliseconds(work)[1]) / frames.length);
}
