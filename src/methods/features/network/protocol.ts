// What the `onnx` feature and src/io/network/thread.ts say to each other.
import type { MessagePort } from 'node:worker_threads';

export interface Port {
  readonly name: string;
  readonly type: string;
  /** A name stands for any size. */
  readonly shape: readonly (number | string)[];
}

/** What a network has. */
export interface Outline {
  /** The SHA-256 of its file, and of any files of weights beside it. */
  readonly digest: string;
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  /** Every value that it computes, in order. */
  readonly layers: readonly string[];
}

export interface Values<Kind> {
  readonly values: Kind;
  readonly shape: readonly number[];
}

export interface NetworkCalls {
  outline(path: string): Outline;
  /** Gives the number of a session. */
  open(network: { path: string; layer: string; threads: number }): number;
  run(input: Values<Float32Array | Uint8Array> & { session: number }): Values<Float32Array>;
}

export interface Question {
  readonly name: keyof NetworkCalls;
  readonly given: unknown;
}

export type Answer = { readonly result: unknown } | { readonly failure: string };

export interface ThreadSetup {
  readonly port: MessagePort;
  /** Shared: 1 once an answer is on the port. */
  readonly answered: Int32Array;
}
