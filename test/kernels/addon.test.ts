import { describe, expect, it } from 'vitest';
import { loadVariant, usableVariants } from '../../src/kernels/load.js';
import { zeros } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { gaussiansOf } from '../../src/methods/mixture/mixture.js';
import { emptySums, newPosteriors } from '../../src/methods/mixture/statistics.js';
import { tapsFor } from '../../src/methods/picture/taps.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { randomMixture } from '../support/synthetic.js';

const gaussians = () => gaussiansOf(randomMixture(5, 3, seededRandom(1)));
const posteriors = () => newPosteriors(6, 4, freshArrays);
const floats = (length) => new Float32Array(length);
const search = {
  gridWidth: 2,
  parity: 0,
  cutoff: 9,
  margin: 9,
  timeRadius: 1,
  spaceRadius: 1,
  delta: 1,
  keepStale: true,
};
const taps = () => structuredClone(tapsFor(8, 4, 0, 4));

const VALID = {
  resample: () => [
    { bytes: new Uint8Array(64), width: 8, height: 8, channels: 1 },
    floats(2),
    taps(),
    taps(),
    floats(16),
  ],
  denseSift: () => [zeros(7, 7), { step: 1, bin: 2, noiseFloor: 0 }, floats(128)],
  multiply: () => [zeros(6, 3), zeros(2, 3), floats(2), floats(12)],
  assignExact: () => [zeros(6, 3), gaussians(), 9, posteriors()],
  assignNeighbours: () => [
    zeros(6, 3),
    gaussians(),
    { ...search },
    { anchors: floats(18), counts: new Uint8Array(6), candidates: new Uint16Array(96) },
    posteriors(),
  ],
  assignPath: () => [zeros(6, 3), gaussians(), { ...search }, posteriors()],
  accumulate: () => [zeros(6, 3), posteriors(), zeros(5, 3), emptySums(zeros(5, 3))],
};

/** Every typed array among the arguments, as its holder and key. */
function arraysIn(holder) {
  return Object.entries(holder).flatMap(([key, value]) => {
    if (ArrayBuffer.isView(value)) return [[holder, key]];
    return typeof value === 'object' ? arraysIn(value) : [];
  });
}

describe.each(usableVariants().variants.slice(1))('the %s addon', (variant) => {
  const kernels = loadVariant(variant);

  it.each(Object.keys(VALID))('%s refuses any array that is short, of another kind or missing', (name) => {
    const words = VALID[name]();
    kernels[name](...words);
    expect(() => kernels[name]()).toThrow(RangeError);
    for (const [holder, key] of arraysIn(words)) {
      const array = holder[key];
      for (const wrong of [array.subarray(1), new Int8Array(array.length), undefined]) {
        holder[key] = wrong;
        expect(() => kernels[name](...words), key).toThrow(RangeError);
      }
      holder[key] = array;
    }
  });

  it.each([
    ['resample', (words) => words[2].starts.fill(5), /outside the picture/],
    ['resample', (words) => words[3].starts.fill(-1), /outside the picture/],
    ['denseSift', (words) => Object.assign(words[1], { step: 0 }), /step is out of range/],
    ['multiply', (words) => Object.assign(words[0], { rows: Number.NaN }), /rows is out of range/],
    ['assignNeighbours', (words) => words[3].candidates.fill(5), /does not exist/],
    ['assignNeighbours', (words) => words[3].counts.fill(17), /more candidates/],
    ['assignPath', (words) => Object.assign(words[2], { gridWidth: 4 }), /do not fill/],
    ['accumulate', (words) => words[1].counts.fill(5), /above the width/],
    ['accumulate', (words) => words[1].counts.fill(1) && words[1].components.fill(5), /does not exist/],
  ])('%s refuses an index out of range (%#)', (name, spoil, message) => {
    const words = VALID[name]();
    spoil(words);
    expect(() => kernels[name](...words)).toThrow(message);
  });

  it.each(['assignExact', 'assignNeighbours', 'assignPath'])('%s gives a NaN point no posterior', (name) => {
    const words = VALID[name]();
    if (name === 'assignPath') words[2].keepStale = false;
    words[0].values[7] = Number.NaN;
    kernels[name](...words);
    expect([...words.at(-1).counts].map((count) => count > 0)).toEqual([true, true, false, true, true, true]);
  });
});
