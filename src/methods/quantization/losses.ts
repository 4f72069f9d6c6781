// What a codeword costs a node, and the best codeword of a class (Chaux et al. 2011, Eqs. 6, 8, 14 and 15).
import type { Grouping } from '../graph/grouping.js';
import { meansOf, type Signal, sumsOver } from '../graph/signal.js';
import { indices, sum } from '../maths/vector.js';
import type { Cost } from './labelling.js';
import type { Slope } from './ordering.js';

export const LOSSES = ['squared', 'absolute'] as const;

export interface QuantizationLoss {
  /** A codebook has a row for each level. */
  costOf(codebook: Float64Array): Cost;
  /** An empty class keeps its row of `old`. The slopes are in the first band, for a class of the mean area. */
  fit(classes: Grouping, old: Float64Array): { codebook: Float64Array; slopes: Slope[] };
}

function squared(signal: Signal): QuantizationLoss {
  const { areas } = signal;
  const { values, columns: bands } = signal.values;
  return {
    costOf: (codebook) => (node, label) => {
      let total = 0;
      for (let d = 0; d < bands; d++) total += (codebook[label * bands + d] - values[node * bands + d]) ** 2;
      return areas[node] * total;
    },
    fit(classes, old): { codebook: Float64Array; slopes: Slope[] } {
      const sums = sumsOver(signal, classes);
      const codebook = meansOf(sums).map((mean, i) => (sums.areas[Math.floor(i / bands)] > 0 ? mean : old[i]));
      const shares = sums.areas.map((area) => (area * classes.count) / sum(sums.areas));
      const firsts = shares.map((_, k) => codebook[k * bands]);
      return { codebook, slopes: Array.from(shares, (share, k) => (level) => share * (level - firsts[k])) };
    },
  };
}

/** How many of the sorted values are below `limit`. */
function countBelow(sorted: readonly number[], limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function absolute({ areas, values: matrix }: Signal): QuantizationLoss {
  const { values, rows, columns: bands } = matrix;
  const orders = indices(bands).map((d) => indices(rows).sort((a, b) => values[a * bands + d] - values[b * bands + d]));
  const range = values[orders[0][rows - 1] * bands] - values[orders[0][0] * bands];
  const scale = range / sum(areas);

  /** Each class's values in order, and the area up to each. */
  function rank({ labels, count }: Grouping, band: number): { sorted: number[]; upTo: number[] }[] {
    const ranked = indices(count).map(() => ({ sorted: [] as number[], upTo: [0] }));
    for (const node of orders[band]) {
      const { sorted, upTo } = ranked[labels[node]];
      upTo.push(upTo[sorted.length] + areas[node]);
      sorted.push(values[node * bands + band]);
    }
    return ranked;
  }
  return {
    costOf: (codebook) => (node, label) => {
      let total = 0;
      for (let d = 0; d < bands; d++) total += Math.abs(codebook[label * bands + d] - values[node * bands + d]);
      return areas[node] * total;
    },
    fit(classes, old): { codebook: Float64Array; slopes: Slope[] } {
      const ranks = indices(bands).map((band) => rank(classes, band));
      const codebook = old.map((own, i) => {
        const { sorted, upTo } = ranks[i % bands][Math.floor(i / bands)];
        return sorted[countBelow(upTo, upTo[sorted.length] / 2) - 1] ?? own;
      });
      const slopes = ranks[0].map(
        ({ sorted, upTo }): Slope =>
          (level) =>
            scale * (2 * upTo[countBelow(sorted, level)] - upTo[sorted.length]),
      );
      return { codebook, slopes };
    },
  };
}

export const lossOf = (name: (typeof LOSSES)[number], signal: Signal): QuantizationLoss =>
  ({ squared, absolute })[name](signal);
