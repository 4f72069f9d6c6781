// The mean of a shot's descriptors, at unit length. For a network that pools its own embedding, which then
// needs neither principal components nor a codebook.
import { UsageError } from '../../errors.js';
import { asRow } from '../maths/matrix.js';
import { normalise } from '../maths/vector.js';
import { parameter } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import type { Encoder, EncoderKind } from './encoder.js';

function meanEncoder(length: number): Encoder<Float64Array> {
  return {
    length,
    start: () => new Float64Array(length),
    add(sums, { values, dims }): void {
      if (dims !== length)
        throw new UsageError(`the model takes descriptors of ${length} values, and these have ${dims}`);
      for (let first = 0; first < values.length; first += length) {
        for (let d = 0; d < length; d++) sums[d] += values[first + d];
      }
    },
    finish(sums): Float32Array {
      const code = normalise(new Float32Array(sums));
      sums.fill(0);
      return code;
    },
  };
}

export const asIs: Method<EncoderKind> = defineMethod({
  name: 'as-is',
  summary: "the mean descriptor and nothing learned, for a network's own embedding",
  options: {},
  create: (): EncoderKind => ({
    fixed: true,
    unlearned: true,
    check: () => undefined,
    train: ({ columns }) => ({ length: asRow(Float32Array.of(columns)) }),
    load: (parameters) => meanEncoder(parameter(parameters, 'length').values[0]),
  }),
});
