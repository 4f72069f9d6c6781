import { kernels } from '../kernels/load.js';

type NumericArray = Float32Array | Float64Array | Int32Array | Uint16Array | Uint8Array;

interface ArrayKind<Values> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Values;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Values;
}

const CACHE_LINE = 64;

/** Zeros that start on a cache line. Otherwise every widest vector would straddle two. */
export function alignedArray<Values extends NumericArray>(Kind: ArrayKind<Values>, length: number): Values {
  const buffer = new ArrayBuffer(length * Kind.BYTES_PER_ELEMENT + CACHE_LINE);
  return new Kind(buffer, kernels().prepare(new Uint8Array(buffer)), length);
}

/** Gives an array for a named purpose. Its contents are not defined. */
export type Workspace = <Values extends NumericArray>(
  purpose: string,
  Kind: ArrayKind<Values>,
  length: number,
) => Values;

/** Every array is new, and is the caller's to keep. */
export const freshArrays: Workspace = (_purpose, Kind, length) => new Kind(length);

const kept = new Map<string, NumericArray>();

/**
 * An array is valid until this thread next asks for the same purpose. A frame's descriptors take
 * over 10 MB, and faulting in that many new pages costs more than computing them.
 */
export const reusedArrays: Workspace = (purpose, Kind, length) => {
  let array = kept.get(purpose);
  if (!array || array.length < length) {
    // Room to grow, for purposes whose size creeps up. Pages that are never touched cost nothing.
    array = alignedArray(Kind, array ? Math.max(length, Math.ceil(1.5 * array.length)) : length);
    kept.set(purpose, array);
  }
  return array.subarray(0, length) as InstanceType<typeof Kind>;
};

export const workspaceFor = (reuse = false): Workspace => (reuse ? reusedArrays : freshArrays);
