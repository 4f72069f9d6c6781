import fc from 'fast-check';
import { expect, it } from 'vitest';
import { select } from '../../src/methods/maths/vector.js';

it('selects what a sort would put at a rank, among ties, infinities and NaN', () => {
  const value = fc.oneof(
    fc.integer({ min: 1, max: 5 }),
    fc.constantFrom(NaN, Infinity, -Infinity),
    fc.double({ min: 1 }),
  );
  fc.assert(
    fc.property(fc.array(value, { maxLength: 40 }), fc.nat(12), (values, rank) => {
      expect(select(Float64Array.from(values), rank)).toBe(Float64Array.from(values).sort()[rank] ?? NaN);
    }),
  );
});
