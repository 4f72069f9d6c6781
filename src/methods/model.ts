import type { EncoderSettings } from './encoder/encoder.js';
import type { Parameters } from './parameters.js';
import type { Choice } from './slot.js';

export interface ChannelSettings extends EncoderSettings {
  readonly features: Choice;
  readonly encode: Choice;
}

/** One feature with its encoder. */
export interface Channel {
  readonly name: string;
  readonly settings: ChannelSettings;
  /** What the encoder learned. */
  readonly parameters: Parameters;
}

/** Named concepts, and what scores them from all the channels' codes. */
export interface Concepts {
  readonly names: readonly string[];
  readonly score: Choice;
  readonly parameters: Parameters;
}

/** Plain data, so that it can be stored, or sent to another thread. */
export interface Model {
  /** Vectors and codes compare only when they were made under the same fingerprint. */
  readonly fingerprint: string;
  readonly channels: readonly Channel[];
  readonly embed: Choice;
  /** What the embedder learned, if it learns. */
  readonly embedding?: Parameters;
  /** The assignment that it was trained with, if one was named. A run starts from it. */
  readonly assign?: Choice;
  readonly concepts?: Concepts;
  /** Concepts that were learned later, from an index. They are scored from a shot's vector, as its one channel. */
  readonly taught?: readonly Concepts[];
  /** For `sar`. The first channel encodes its chips. */
  readonly discriminator?: Parameters;
}

export const conceptsOf = ({ concepts, taught = [] }: Model): string[] =>
  [...(concepts ? [concepts] : []), ...taught].flatMap(({ names }) => names);
