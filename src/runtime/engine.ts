// V8's settings for the worker threads. Its defaults suit a web page better than a stream of frames.
import { setFlagsFromString } from 'node:v8';
import type { ResourceLimits } from 'node:worker_threads';
import type { Plan } from '../pipelines/pipeline.js';

export type Temperament = Pick<Plan, 'allocatesMuch' | 'spreadsThin'>;

// V8 counts dead frames against a limit that is a multiple of our small heap. By default that means a
// full collection every dozen frames; with more room, cheap scavenges free them first. A pipeline that
// makes much other garbage would fill all that room, and so gets less.
const ROOMY_HEAP = { growthPercent: 400, youngMegabytes: 48 };
const TIGHT_HEAP = { growthPercent: 200, youngMegabytes: 24 };
/** Without it, compiling takes a fifth of a run of some seconds. */
const LEAN_COMPILER = ['--max-inlined-bytecode-size-cumulative=200'];
/** These are not in every later Node. */
const IN_NODE_20 = { lean: ['--no-turbo-loop-peeling'], late: ['--interrupt-budget=400000'] };

const heapFor = ({ allocatesMuch }: Temperament): typeof ROOMY_HEAP => (allocatesMuch ? TIGHT_HEAP : ROOMY_HEAP);

export function workerLimits(temperament: Temperament): ResourceLimits {
  return { maxYoungGenerationSizeMb: heapFor(temperament).youngMegabytes };
}

/** The flags hold for the whole process, and void all stored compiled code, Node's own too. So the last worker to load sets them. */
export function tuneEngine(temperament: Temperament): void {
  const own = process.versions.node.startsWith('20.')
    ? [...IN_NODE_20.lean, ...(temperament.spreadsThin ? IN_NODE_20.late : [])]
    : [];
  for (const flag of [`--heap-growing-percent=${heapFor(temperament).growthPercent}`, ...LEAN_COMPILER, ...own])
    setFlagsFromString(flag);
}
