// Small made-up inputs, all seeded.
import { from, lastValueFrom, toArray } from 'rxjs';
import { encoderSlot } from '../../src/methods/encoder/slot.js';
import { featureSlot } from '../../src/methods/features/slot.js';
import { asRow } from '../../src/methods/maths/matrix.js';
import { normal, seededRandom } from '../../src/methods/maths/random.js';
import { concatenate } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { freshArrays } from '../../src/methods/workspace.js';
import { channelSettings } from '../../src/pipelines/index/config.js';

export const learning = (seed = 1) => ({ random: seededRandom(seed), progress: () => undefined });
export { normal };
export const matrix = (rows, columns, value) => ({
  rows,
  columns,
  values: Float32Array.from({ length: rows * columns }, (_, i) => value(Math.floor(i / columns), i % columns)),
});
export const through = (items, ...operators) => lastValueFrom(from(items).pipe(...operators, toArray()));

export function largestGap(a, b) {
  if (a.length !== b.length) return Infinity;
  return Array.from(a).reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
}

export function randomMixture(size, dims, random) {
  const masses = Float32Array.from({ length: size }, () => 0.5 + random());
  const total = masses.reduce((sum, mass) => sum + mass);
  return {
    weights: masses.map((mass) => mass / total),
    means: matrix(size, dims, () => (2.5 * normal(random)) / Math.sqrt(dims)),
    variances: matrix(size, dims, () => 0.8 + 0.4 * random()),
  };
}

/** Descriptors on a grid, each a noisy step from the one before. */
export function wanderingGrid(gridWidth, gridHeight, dims, random) {
  const point = Float32Array.from({ length: dims }, () => normal(random));
  const count = gridWidth * gridHeight;
  const { values } = matrix(count, dims, (_, d) => {
    point[d] = 0.9 * point[d] + 0.4 * normal(random);
    return point[d];
  });
  return { values, count, dims, gridWidth, positions: new Float32Array(2 * count) };
}

/** A landscape of waves, as a function from a point to a grey level. Each seed is another. */
export function scene(seed) {
  const random = seededRandom(seed, 77);
  const waves = Array.from({ length: 8 }, (_, i) => [
    0.03 * (i + 1) * normal(random),
    0.03 * (i + 1) * normal(random),
    7 * random(),
  ]);
  return (x, y) =>
    128 + waves.reduce((sum, [u, v, phase], i) => sum + (45 / (1 + i / 2)) * Math.sin(u * x + v * y + phase), 0);
}

export function picture(level, width = 96, height = 64) {
  const levels = Uint8ClampedArray.from({ length: width * height }, (_, i) => level(i % width, Math.floor(i / width)));
  return { width, height, format: 'gray', pixels: new Uint8Array(levels) };
}

/** Pictures of any sizes as frames, a second apart. */
export const framesOf = (pictures) => pictures.map((own, index) => ({ ...own, index, time: index }));

/** `level(x, y, t)` as frames, at 25 a second. */
export const film = (count, level) =>
  Array.from({ length: count }, (_, index) => ({ ...picture((x, y) => level(x, y, index)), index, time: index / 25 }));

/** Slow pans over one scene after another, of these lengths. */
export function shotsOf(...lengths) {
  const scenes = lengths.flatMap((length, i) => new Array(length).fill(scene(i)));
  return film(scenes.length, (x, y, t) => scenes[t](x + t / 2, y));
}

export const shotEnd = (startFrame = 0, endFrame = 1) => ({
  shotEnd: { startFrame, endFrame, startTime: startFrame / 25, endTime: endFrame / 25, endedBy: 'cut' },
});

function tinyChannel(name, config) {
  const settings = channelSettings({ project: { dims: 10 }, codebook: { size: 12, iterations: 5 }, ...config }, name);
  const features = choose(featureSlot, settings.features);
  const values = concatenate([0, 1, 2, 3].map((seed) => features.describe(picture(scene(seed)), freshArrays).values));
  const sample = { values, rows: values.length / features.dims, columns: features.dims };
  return { name, settings, parameters: choose(encoderSlot, settings.encode).train(sample, settings, learning()) };
}

/** Two channels, with 240 and 120 values, and two concepts whose weights are random. */
export function tinyModel() {
  const random = seededRandom(5);
  return {
    fingerprint: '0123456789abcdef',
    channels: [
      tinyChannel('fine', {}),
      tinyChannel('coarse', { features: { bin: 8 }, encode: { method: 'supervector' } }),
    ],
    embed: { method: 'hadamard', dims: 32, seed: 1 },
    concepts: {
      names: ['day', 'night'],
      score: { method: 'linear', cost: 10 },
      parameters: { weights: matrix(2, 360, () => normal(random)), bias: asRow(Float32Array.of(1, -1)) },
    },
  };
}
