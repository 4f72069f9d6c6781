import type { Transition } from '../methods/shots/transitions.js';

/** A run of frames. Its ranges exclude their ends. */
export interface Shot {
  readonly startFrame: number;
  readonly endFrame: number;
  readonly startTime: number;
  readonly endTime: number;
  /** Of its first frame, in milliseconds since 1970 UTC, where the source gives one. */
  readonly timestamp?: number;
  /** `length` is `maxFrames`, and `end` the end of the stream. */
  readonly endedBy: Transition | 'length' | 'end';
  /** A small JPEG, where one was asked for. */
  readonly thumbnail?: Uint8Array;
}

/** Follows a shot's last frame through the operators, which pass it on until one pools the shot. */
export interface ShotEnd {
  readonly shotEnd: Shot;
}

export function isShotEnd(item: object): item is ShotEnd {
  return 'shotEnd' in item;
}

/** A shot with its code in one channel. */
export interface CodedShot extends Shot {
  readonly code: Float32Array;
}

/** A shot with its code in every channel, in the model's order. */
export interface EncodedShot extends Shot {
  readonly codes: readonly { readonly channel: string; readonly values: Float32Array }[];
}
