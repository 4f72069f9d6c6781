// Reverse-mode differentiation. An operation on tensors that want a gradient notes its own backward pass,
// and `propagate` runs those from last to first. Results have the precision of their inputs: floats go to
// the native kernels, and doubles, which finite differences need, to the twins.

import type { Kernels } from '../../kernels/contract.js';
import { kernels } from '../../kernels/load.js';
import { plainKernels } from '../../kernels/plain/index.js';
import type { RealMatrix, Reals } from '../../kernels/types.js';
import { alignedArray } from '../workspace.js';

export interface Tensor extends RealMatrix {
  /** Only where one is wanted. Backward passes add to it. */
  readonly gradient?: Reals;
}

const FLOATS_A_LINE = 16;

let steps: (() => void)[] = [];
let arena: Float32Array = new Float32Array(0);
let used = 0;

/** Every operation runs inside this. Its tensors share memory with those of the next call, so copy what is kept. */
export function withTape<Out>(work: () => Out): Out {
  const outer = { steps, used };
  steps = [];
  try {
    return work();
  } finally {
    ({ steps, used } = outer);
  }
}

export const kernelsFor = ({ values }: RealMatrix): Kernels =>
  values instanceof Float64Array ? plainKernels : kernels();

/** In the precision of `like`. Its values are not defined. */
export function scratch(like: RealMatrix, rows: number, columns: number): RealMatrix {
  const length = rows * columns;
  if (like.values instanceof Float64Array) return { values: new Float64Array(length), rows, columns };
  if (used + length > arena.length) arena = alignedArray(Float32Array, 2 * (used + length));
  const values = arena.subarray(used, used + length);
  used += Math.ceil(length / FLOATS_A_LINE) * FLOATS_A_LINE;
  return { values, rows, columns };
}

export function filled(like: RealMatrix, rows: number, columns: number, value: number): RealMatrix {
  const out = scratch(like, rows, columns);
  out.values.fill(value);
  return out;
}

/** A tensor whose gradient is wanted. */
export function variable({ values, rows, columns }: RealMatrix): Required<Tensor> {
  return { values, rows, columns, gradient: values.slice().fill(0) };
}

/** Marks `result` as made from `inputs`. `backward` is given its gradient, and adds to theirs. */
export function derived(
  result: RealMatrix,
  inputs: readonly Tensor[],
  backward: (gradient: RealMatrix) => void,
): Tensor {
  if (!inputs.some(({ gradient }) => gradient)) return result;
  const { values, rows, columns } = result;
  const gradient = filled(result, rows, columns, 0);
  steps.push(() => backward(gradient));
  return { values, rows, columns, gradient: gradient.values };
}

/** Adds the gradient of a lone value to every variable that it was made from. */
export function propagate(loss: Tensor): void {
  loss.gradient?.fill(1);
  for (const step of steps.splice(0).reverse()) step();
}
