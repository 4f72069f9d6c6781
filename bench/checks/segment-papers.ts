// The figures that the segmentation papers report, on their own kinds of data.
import { readFileSync } from 'node:fs';
import { cutByInformation, standardised } from '../../src/methods/clustering/information-cut.js';
import { gridGraph } from '../../src/methods/graph/grid.js';
import { meansOf, sumsOver } from '../../src/methods/graph/signal.js';
import { stack } from '../../src/methods/maths/matrix.js';
import { normal, type Random, seededRandom } from '../../src/methods/maths/random.js';
import { dot, indices, sum } from '../../src/methods/maths/vector.js';
import { spread } from '../../src/methods/pursuit/losses.js';
import { minimalPartition } from '../../src/methods/pursuit/minimal-partition.js';
import { type Quantization, quantize } from '../../src/methods/quantization/quantize.js';
import { dataPath } from '../data.js';
import { atLeast, type Figure } from '../figure.js';
import { matchedAccuracy, mean } from '../metrics.js';
import { noisy, PHANTOM_SIDE, phantom, photograph, type Still, signalOf, signalToNoise } from '../stills.js';

const GREY = 1 / 255;
const CROP = 192;
const BLOCK = 3;

function* sheppLogan(): Generator<Figure> {
  const clean = phantom(PHANTOM_SIDE);
  const signal = signalOf(noisy(clean), gridGraph(PHANTOM_SIDE, PHANTOM_SIDE, 4));
  const regions = minimalPartition(signal, { lambda: 0.08, backward: 'merge', tolerance: 1e-3 });
  const before = signalToNoise(signal.values.values, clean.values, 1).toFixed(1);
  const after = signalToNoise(spread(regions, meansOf(sumsOver(signal, regions))), clean.values, 1);
  yield atLeast(`Shepp-Logan by l0 Cut Pursuit, dB from ${before}`, after, 32.5, 1);
}

/** The mean over so many seeds, each of the best of five runs by the cut. */
function uciAccuracy(name: string, classes: readonly number[], seeds: number): number {
  const lines = readFileSync(dataPath(`uci/${name}.csv`), 'utf8')
    .trim()
    .split('\n')
    .slice(1);
  const rows = lines
    .map((line) => Float32Array.from(line.split(','), Number))
    .filter((row) => classes.includes(row[row.length - 1]));
  const points = standardised(stack(rows.map((row) => row.subarray(0, -1))));
  const options = { count: classes.length, steps: 200, anneal: true, sample: 0.2, runs: 5 };
  const truth = rows.map((row) => row[row.length - 1]);
  return mean(
    indices(seeds).map((seed) => matchedAccuracy(cutByInformation(points, options, seededRandom(seed)), truth)),
  );
}

/** Bits a pixel, over blocks of 3x3 labels that do not overlap. */
function blockEntropy(labels: Int32Array, side: number): number {
  const counts = new Map<string, number>();
  const across = Math.floor(side / BLOCK);
  for (let block = 0; block < across * across; block++) {
    const first = BLOCK * (Math.floor(block / across) * side + (block % across));
    const key = indices(BLOCK)
      .map((row) => labels.subarray(first + row * side, first + row * side + BLOCK))
      .join();
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return -sum([...counts.values()].map((count) => (count / across ** 2) * Math.log2(count / across ** 2))) / BLOCK ** 2;
}

function middleOf({ width, height, values }: Still): Still {
  const bands = values.length / (width * height);
  const first = ((height - CROP) >> 1) * width + ((width - CROP) >> 1);
  const rows = indices(CROP).map((y) =>
    values.subarray(bands * (first + y * width), bands * (first + y * width + CROP)),
  );
  return { width: CROP, height: CROP, values: stack(rows).values };
}

const laplacian = (random: Random): number =>
  (9 * GREY * Math.sign(random() - 0.5) * -Math.log(1 - random())) / Math.SQRT2;

/** The paper's third and fourth examples. */
const EXAMPLES = [
  {
    name: 'grey with Laplacian noise',
    bands: 1,
    noise: laplacian,
    options: { levels: 16, loss: 'absolute', truncation: 3, mu: 6 * GREY, gap: GREY, start: 'quantiles', rounds: 8 },
  },
  {
    name: 'colour with Gaussian noise',
    bands: 3,
    noise: (random: Random): number => 20 * GREY * normal(random),
    options: {
      levels: 16,
      loss: 'squared',
      truncation: 16,
      mu: 250 * GREY ** 2,
      gap: 0,
      start: 'median-cut',
      rounds: 8,
    },
  },
] as const;

async function* quantization(images: number): AsyncGenerator<Figure> {
  for (const { name, bands, noise, options } of EXAMPLES) {
    const results: number[][] = [];
    for (const index of indices(images)) {
      const clean = middleOf(await photograph(index, bands));
      const signal = signalOf(noisy(clean, noise), gridGraph(CROP, CROP, 4));
      const measure = (own: Quantization): number[] => {
        const { labels, codebook } = quantize(signal, own);
        const drawn = clean.values.map((_, i) => codebook[labels[Math.floor(i / bands)] * bands + (i % bands)]);
        return [
          signalToNoise(drawn, clean.values, dot(clean.values, clean.values) / drawn.length),
          blockEntropy(labels, CROP),
        ];
      };
      results.push([
        ...measure(options),
        ...measure({ ...options, loss: 'squared', truncation: 1, mu: 0, rounds: 100 }),
      ]);
    }
    const [snr, bits, plainSnr, plainBits] = indices(4).map((column) => mean(results.map((row) => row[column])));
    const wins = results.filter((row) => row[0] > row[2] && row[1] < row[3]).length;
    yield {
      name: `regularized quantization against Lloyd-Max, ${name}`,
      value: `${snr.toFixed(1)} against ${plainSnr.toFixed(1)} dB, at ${bits.toFixed(2)} against ${plainBits.toFixed(2)} bits; both on ${wins} of ${images}`,
      bar: 'more dB at fewer bits',
      met: snr > plainSnr && bits < plainBits,
    };
  }
}

export async function* segmentPapers(full: boolean): AsyncGenerator<Figure> {
  yield* sheppLogan();
  // One seed's accuracy is a point off the mean either way, which is more than the margin.
  yield atLeast('Information Cut on Wine, mean of 20 seeds', uciAccuracy('wine', [0, 1, 2], 20), 0.95, 3);
  if (!full) return;
  yield atLeast('Information Cut on Pendigits 0-2', uciAccuracy('pendigits_test', [0, 1, 2], 3), 0.82, 3);
  yield* quantization(6);
}
