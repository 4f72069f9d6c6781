// One harness for every kernel and variant: the twin's answer, on odd sizes, inside guarded buffers,
// and bit for bit the same on any number of threads.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadVariant, usableVariants } from '../../src/kernels/load.js';
import { plainKernels } from '../../src/kernels/plain/index.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { largestGap } from '../support/synthetic.js';
import { encodingCases } from './cases/encoding.js';
import { graphsCases } from './cases/graphs.js';
import { learningCases } from './cases/learning.js';
import { segmentationCases } from './cases/segmentation.js';
import { watchingCases } from './cases/watching.js';

const GUARD = 33;
const SENTINEL = 123;
const { variants, problem } = usableVariants();

function guardedArrays() {
  const buffers = [];
  return {
    make(Kind, length) {
      buffers.push(new Kind(length + 2 * GUARD).fill(SENTINEL));
      return buffers
        .at(-1)
        .subarray(GUARD, GUARD + length)
        .fill(0);
    },
    intact: () =>
      buffers.every((all) => [...all.subarray(0, GUARD), ...all.subarray(-GUARD)].every((value) => value === SENTINEL)),
  };
}

const CASES = { ...encodingCases, ...learningCases, ...watchingCases, ...graphsCases, ...segmentationCases };

it.runIf(process.env.CI)('has every variant that this CPU can run', () => {
  expect(problem).toBeUndefined();
});

it('has a case for every kernel', () => {
  const named = Object.keys(CASES).flatMap((name) => name.replace(/,.*/, '').split(' and '));
  expect(new Set([...named, 'prepare', 'setThreads', 'widenSocket'])).toEqual(new Set(Object.keys(plainKernels)));
});

describe.skipIf(variants.length === 1)('the native variants', () => {
  it.each(Object.keys(CASES))('%s agrees with its twin', (name) => {
    const { shape, tolerance, run } = CASES[name];
    const check = fc.property(fc.record(shape), fc.nat(), (sizes, seed) => {
      const outcome = (kernels, threads) => {
        const { make, intact } = guardedArrays();
        kernels.setThreads(threads);
        const values = run(kernels, sizes, seededRandom(seed), make);
        expect(intact()).toBe(true);
        return values;
      };
      const wanted = outcome(plainKernels, 1);
      for (const variant of variants.slice(1)) {
        const alone = outcome(loadVariant(variant), 1);
        expect(largestGap(alone, wanted), variant).toBeLessThan(tolerance);
        expect(largestGap(outcome(loadVariant(variant), 3), alone), variant).toBe(0);
      }
    });
    fc.assert(check, { numRuns: 25, endOnFailure: true });
  });
});
