import { describe, expect, it } from 'vitest';
import { loadVariant, usableVariants } from '../../src/kernels/load.js';
import { gridGraph } from '../../src/methods/graph/grid.js';
import { networkOf } from '../../src/methods/graph/min-cut.js';
import { zeros } from '../../src/methods/maths/matrix.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { gaussiansOf } from '../../src/methods/mixture/mixture.js';
import { emptySums, newPosteriors } from '../../src/methods/mixture/statistics.js';
import { JPEG_TABLES } from '../../src/methods/picture/jpeg.js';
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
  euclidean: false,
};
const taps = () => structuredClone(tapsFor(8, 4, 0, 4));

const image = () => ({ values: floats(12), width: 3, height: 2, count: 2 });
const packed = () => ({ colours: new Int32Array(6), width: 3, height: 2 });
const regions = () => ({ labels: Int32Array.of(0, 0, 1, 0, 1, 1), count: 2 });
const sparse = () => ({ starts: Int32Array.of(0, 1, 2), targets: Int32Array.of(1, 0), values: floats(2) });

const borders = () => ({ from: Int32Array.of(0, 1), to: Int32Array.of(1, 2), weights: Float64Array.of(1, 1) });
const merges = () => ({ regions: new Int32Array(6), costs: new Float64Array(3) });

const VALID = {
  matchedGap: () => [image(), floats(12), 1],
  moveNodes: () => [gridGraph(3, 2, 4), regions(), 2],
  addMask: () => [new Uint8Array(4), { x0: 1, y0: 0, x1: 3, y1: 2 }, new Uint8Array(6), 3],
  sampleChanges: () => [
    floats(6),
    floats(6),
    { places: Int32Array.of(5, 0), holds: floats(6), most: 1 },
    new Float64Array(2),
  ],
  codeJpeg: () => [
    { width: 3, height: 2, data: new Uint8Array(24) },
    structuredClone(JPEG_TABLES),
    new Uint8Array(1344),
  ],
  toRgb: () => [{ ...image(), values: floats(18), count: 3 }, new Uint8Array(24)],
  blur: () => [zeros(2, 3), zeros(1, 5), floats(6)],
  toLab: () => [{ ...image(), values: floats(18), count: 3 }, floats(18)],
  packColours: () => [{ ...image(), values: floats(18), count: 3 }, new Int32Array(6)],
  matchBlocks: () => [zeros(9, 3), zeros(9, 3), 1, new Int32Array(4)],
  contrast: () => [image(), { scale: 1, adds: false }, floats(6)],
  alongMainAxis: () => [zeros(3, 2), new Float64Array(3), Int32Array.of(2, 0), new Float64Array(2)],
  countOverlaps: () => [
    { labels: new Int32Array(6), count: 2, shifts: new Int32Array(4), width: 3, height: 2 },
    { labels: new Int32Array(2), count: 1 },
    regions(),
    1,
    new Float64Array(6),
  ],
  addCells: () => [floats(5), 2, floats(3), floats(3)],
  rootSteps: () => [zeros(2, 3), 1, floats(12)],
  saturate: () => [floats(6), 1, 1, floats(6)],
  lookUp: () => [Int32Array.of(1, -1), new Int32Array(2), new Int32Array(2)],
  findRunEnds: () => [new Int32Array(6), 3, new Int32Array(6)],
  mergeAlike: () => [
    { areas: new Float64Array(3), means: zeros(3, 7), strengths: new Float64Array(2) },
    borders(),
    { colour: 1, texture: 1, motion: 1, boundary: 1, sizePower: 0.25 },
    { groups: 1, cost: 0 },
    merges(),
  ],
  mergeSure: () => [new Float64Array(3), new Int32Array(3), borders(), 1, merges()],
  project: () => [zeros(6, 3), { basis: zeros(2, 3), bias: floats(2) }, floats(12)],
  holdStill: () => [
    zeros(6, 3),
    { basis: zeros(2, 3), bias: floats(2) },
    { words: new Int32Array(96), steps: floats(6), repeats: new Uint8Array(6) },
    1,
    { values: floats(12), repeats: new Uint8Array(6) },
  ],
  holdSift: () => [
    { image: zeros(7, 7), grid: { step: 1, bin: 2, noiseFloor: 0 } },
    { basis: zeros(2, 128), bias: floats(2) },
    { words: new Int32Array(64), steps: floats(1), repeats: new Uint8Array(1) },
    1,
    { values: floats(2), repeats: new Uint8Array(1) },
  ],
  findRuns: () => [new Uint8Array(6), 3, new Int32Array(12)],
  paintRuns: () => [Int32Array.of(1, -5, 9), 1, 1, zeros(2, 3)],
  measureBlob: () => [
    Int32Array.of(1, 0, 3),
    new Uint8Array(6),
    { ...image(), values: floats(18), count: 3 },
    floats(36),
    new Float64Array(7),
  ],
  growRegions: () => [packed(), Int32Array.of(5), 1, new Int32Array(6)],
  sumRegions: () => [image(), regions(), new Float64Array(6)],
  findBorders: () => [zeros(2, 3), regions(), new Float64Array(4)],
  refineMotion: () => [packed(), packed(), regions(), sparse(), floats(4)],
  sparseStep: () => [sparse(), zeros(2, 3), { product: 1, own: 1, old: 1 }, floats(6)],
  mergeRegions: () => [
    {
      bands: 1,
      areas: Float64Array.of(1, 1),
      sums: new Float64Array(2),
      ends: Int32Array.of(0, 1),
      lengths: Float32Array.of(1),
    },
    1,
    { regions: new Int32Array(2), costs: new Float64Array(1) },
  ],
  minCut: () => [
    networkOf(gridGraph(3, 2, 4)),
    { groups: regions(), costs: new Float64Array(6), scale: 1 },
    new Uint8Array(6),
  ],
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
    { ...search, repeats: new Uint8Array(6).fill(1) },
    { anchors: floats(18), counts: new Uint8Array(6), candidates: new Uint16Array(96) },
    posteriors(),
  ],
  assignPath: () => [zeros(6, 3), gaussians(), { ...search }, posteriors()],
  assignTree: () => [
    zeros(6, 3),
    gaussians(),
    { leaves: 3, starts: Int32Array.of(0, 2, 4), children: Int32Array.of(0, 1, 2, 3), threshold: 0.001, cutoff: 9 },
    posteriors(),
  ],
  compareRows: () => [zeros(6, 3), floats(3), true, floats(6)],
  boundProducts: () => [
    { words: new Int32Array(6), rows: 3, width: 2 },
    floats(9),
    { planes: new Int32Array(6), base: 0, step: 1, doubt: 1 },
    floats(3),
  ],
  firstAbove: () => [floats(3), 3, 0.5],
  columnProducts: () => [new Float64Array(6), 3, new Float64Array(9)],
  eigen: () => [new Float64Array(9), new Float64Array(3), new Float64Array(9)],
  multiplyInto: () => [zeros(3, 2), zeros(3, 4), { left: true, right: false }, { scale: 1, adds: true }, floats(8)],
  combine: () => [zeros(3, 2), zeros(1, 2), true, { scale: 1, adds: false }, floats(6)],
  decay: () => [floats(3), 1, floats(3)],
  cosines: () => [floats(3), floats(3)],
  steinDivergences: () => [zeros(2, 5), zeros(5, 3), 2, floats(6)],
  descendDual: () => [zeros(2, 2), new Int32Array(2), ...[0, 1, 2].map(() => new Float64Array(2))],
  shiftImage: () => [zeros(2, 3), 0.5, -9, floats(6)],
  compareBackground: () => [
    { ...image(), values: floats(18), count: 3 },
    floats(36),
    { threshold: 4, lumaFloor: 9, colourFloor: 4, slack: 0, darkestShadow: 0.5 },
    floats(6),
  ],
  learnBackground: () => [{ ...image(), values: floats(18), count: 3 }, floats(6), 0.1, floats(36)],
  proposeMasks: () => [
    { odds: zeros(2, 3), guide: zeros(2, 3) },
    { x0: 1, y0: 0, x1: 3, y1: 2 },
    { gamma: 1, nu: 1, mu: 1, lambda: 1, eta: 1, bell: floats(1), specks: floats(2), holes: floats(1) },
    { masks: new Uint8Array(8), energies: new Float64Array(2) },
  ],
  countPositive: () => [zeros(9, 3), new Uint8Array(2)],
  warpDistances: () => [floats(2), zeros(2, 3), floats(3)],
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
    ['measureBlob', (words) => words[0].fill(4, 2), /outside the picture/],
    ['proposeMasks', (words) => Object.assign(words[1], { x0: 2, x1: 4 }), /x1 is out of range/],
    ['codeJpeg', (words) => words[1].order.fill(64), /does not exist/],
    ['codeJpeg', (words) => words[1].steps.fill(0), /out of range/],
    ['sampleChanges', (words) => words[2].places.fill(6), /outside the picture/],
    ['moveNodes', (words) => words[1].labels.fill(2), /does not exist/],
    ['lookUp', (words) => words[0].fill(2), /does not exist/],
    ['mergeSure', (words) => words[2].to.fill(3), /does not exist/],
    ['mergeSure', (words) => words[2].to.set([1, 0]), /repeat a pair/],
    ['mergeAlike', (words) => words[1].to.fill(1), /with itself/],
    ['growRegions', (words) => words[1].fill(6), /outside the picture/],
    ['sumRegions', (words) => words[1].labels.fill(-1), /does not exist/],
    ['sparseStep', (words) => words[0].targets.fill(2), /does not exist/],
    ['refineMotion', (words) => words[3].starts.fill(3, 1, 2), /out of order/],
    ['mergeRegions', (words) => words[0].ends.fill(2, 1), /does not exist/],
    ['mergeRegions', (words) => words[0].ends.fill(1), /with itself/],
    ['mergeRegions', (words) => words[0].sums.fill(Number.NaN), /not finite/],
    ['minCut', (words) => words[0].sisters.fill(0), /no sister/],
    ['minCut', (words) => words[0].targets.fill(6), /no sister/],
    ['minCut', (words) => words[1].costs.fill(Number.NaN), /out of range/],
    ['minCut', (words) => words[1].groups.labels.fill(2), /does not exist/],
    ['eigen', (words) => words[0].fill(Number.NaN), /not finite/],
    ['multiplyInto', (words) => Object.assign(words[2], { right: true }), /differ in their depth/],
    ['combine', (words) => words.splice(1, 1, zeros(2, 2)), /can't be repeated/],
    ['steinDivergences', (words) => words.splice(2, 1, 3), /does not fit/],
    ['descendDual', (words) => words[1].fill(2), /does not exist/],
    ['denseSift', (words) => Object.assign(words[1], { step: 0 }), /step is out of range/],
    ['multiply', (words) => Object.assign(words[0], { rows: Number.NaN }), /rows is out of range/],
    ['assignNeighbours', (words) => words[3].candidates.fill(5), /does not exist/],
    ['assignNeighbours', (words) => words[3].counts.fill(17), /more candidates/],
    ['assignTree', (words) => words[2].children.fill(4, 3), /not a tree/],
    ['assignTree', (words) => words[2].children.fill(0), /not a tree/],
    ['assignTree', (words) => words[2].starts.fill(9, 1, 2), /out of order/],
    ['accumulate', (words) => words[1].counts.fill(5), /above the width/],
    ['accumulate', (words) => words[1].counts.fill(1) && words[1].components.fill(5), /does not exist/],
  ])('%s refuses an index out of range (%#)', (name, spoil, message) => {
    const words = VALID[name]();
    spoil(words);
    expect(() => kernels[name](...words)).toThrow(message);
  });

  it.each(['assignExact', 'assignNeighbours', 'assignPath', 'assignTree'])(
    '%s gives a NaN point no posterior',
    (name) => {
      const words = VALID[name]();
      if (name === 'assignPath') words[2].keepStale = false;
      words[0].values[7] = Number.NaN;
      kernels[name](...words);
      expect([...words.at(-1).counts].map((count) => count > 0)).toEqual([true, true, false, true, true, true]);
    },
  );
});
