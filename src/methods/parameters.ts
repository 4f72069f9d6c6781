import { UsageError } from '../errors.js';
import type { Matrix } from '../kernels/types.js';
import type { Random } from './maths/random.js';

/** What a method learned, as named matrices. A model file stores them without knowing their meaning. */
export type Parameters = Readonly<Record<string, Matrix>>;

/** What every method is given to learn with. */
export interface Learning {
  readonly random: Random;
  /** Reports how much of a named stage is done, from 0 to 1. */
  progress(stage: string, fraction: number): void;
  /** Tells the user something that was found. */
  note?(text: string): void;
}

export function parameter(parameters: Parameters, name: string): Matrix {
  const matrix: Matrix | undefined = parameters[name];
  if (!matrix) throw new UsageError(`the model has no "${name}", which this method needs; train a model with it`);
  return matrix;
}

/** Makes something of parameters once. Every stream loads its channels anew, and a stream may be one image. */
export function remembered<Made>(make: (parameters: Parameters) => Made): (parameters: Parameters) => Made {
  const made = new WeakMap<Parameters, Made>();
  return (parameters) => {
    const own = made.get(parameters) ?? make(parameters);
    made.set(parameters, own);
    return own;
  };
}

export function withPrefix(prefix: string, parameters: Parameters): Parameters {
  return Object.fromEntries(Object.entries(parameters).map(([name, matrix]) => [prefix + name, matrix]));
}

export function underPrefix(prefix: string, parameters: Parameters): Parameters {
  const own = Object.entries(parameters).filter(([name]) => name.startsWith(prefix));
  return Object.fromEntries(own.map(([name, matrix]) => [name.slice(prefix.length), matrix]));
}
