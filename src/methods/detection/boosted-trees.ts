// Gradient-boosted decision trees for two classes (Friedman 2001), with Newton steps and features cut
// into bins. Trees are complete, and are stored level by level: node i has the children 2i + 1 and 2i + 2.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';
import { drawIndices, type Random } from '../maths/random.js';

/** A row for each tree. An example goes right where its feature is above the cut. */
export interface Forest {
  readonly features: Matrix;
  readonly cuts: Matrix;
  readonly leaves: Matrix;
}

const DEPTH = 5;
const BINS = 64;
const RATE = 0.05;
const RIDGE = 3;
const FEATURE_SHARE = 0.15;
const LEAST_IN_LEAF = 10;

/** Gives an example's log-odds. */
export function loadForest({
  features,
  cuts: { values: cuts },
  leaves: { values: leaves },
}: Forest): (example: Float32Array) => number {
  const inner = features.columns;
  const tested = new Int32Array(features.values);
  const nodes = new Int32Array(features.rows);
  return (example) => {
    // A level of all the trees at a time, and with no branch on the example: no step then waits for the last.
    for (let first = 0; first < inner; first = 2 * first + 1) {
      for (let tree = 0; tree < nodes.length; tree++) {
        const node = first === 0 ? 0 : nodes[tree];
        nodes[tree] = 2 * node + 1 + +(example[tested[tree * inner + node]] > cuts[tree * inner + node]);
      }
    }
    let sum = 0;
    for (let tree = 0; tree < nodes.length; tree++) sum += leaves[tree * (inner + 1) + nodes[tree] - inner];
    return sum;
  };
}

interface Binned {
  readonly cuts: Float32Array;
  readonly bins: Uint8Array;
}

function binsOf({ values, rows, columns }: Matrix, feature: number): Binned {
  const column = new Float32Array(rows).map((_, i) => values[i * columns + feature]);
  const sorted = column.slice().sort();
  const cuts = new Float32Array(BINS).map((_, bin) =>
    bin < BINS - 1 ? sorted[Math.floor(((bin + 1) * rows) / BINS)] : Infinity,
  );
  return { cuts, bins: Uint8Array.from(column, (value) => cuts.findIndex((cut) => !(value > cut))) };
}

/** The loss's first and second derivative at each example. */
interface Slopes {
  readonly first: Float64Array;
  readonly second: Float64Array;
}

function bestCut({ bins }: Binned, members: Int32Array, { first, second }: Slopes): { gain: number; bin: number } {
  const sums = new Float64Array(3 * BINS);
  for (const i of members) {
    sums[3 * bins[i]] += first[i];
    sums[3 * bins[i] + 1] += second[i];
    sums[3 * bins[i] + 2]++;
  }
  for (let at = 3; at < sums.length; at++) sums[at] += sums[at - 3];
  const [slope, curve, count] = sums.subarray(-3);
  let best = { gain: 0, bin: BINS - 1 };
  for (let bin = 0; bin < BINS - 1; bin++) {
    if (Math.min(sums[3 * bin + 2], count - sums[3 * bin + 2]) < LEAST_IN_LEAF) continue;
    const left = sums[3 * bin] ** 2 / (sums[3 * bin + 1] + RIDGE);
    const right = (slope - sums[3 * bin]) ** 2 / (curve - sums[3 * bin + 1] + RIDGE);
    const gain = left + right - slope ** 2 / (curve + RIDGE);
    if (gain > best.gain) best = { gain, bin };
  }
  return best;
}

export function trainForest(
  examples: Matrix,
  labels: Uint8Array,
  weights: ArrayLike<number>,
  trees: number,
  random: Random,
): Forest {
  const inner = 2 ** DEPTH - 1;
  const forest = { features: zeros(trees, inner), cuts: zeros(trees, inner), leaves: zeros(trees, inner + 1) };
  const binned = Array.from({ length: examples.columns }, (_, feature) => binsOf(examples, feature));
  const scores = new Float64Array(examples.rows);

  function grow(tree: number, node: number, members: Int32Array, slopes: Slopes): void {
    if (node >= inner) {
      const total = (values: Float64Array): number => members.reduce((sum, i) => sum + values[i], 0);
      const step = (-RATE * total(slopes.first)) / (total(slopes.second) + RIDGE);
      rowOf(forest.leaves, tree)[node - inner] = step;
      for (const i of members) scores[i] += step;
      return;
    }
    const tried = drawIndices(binned.length, Math.ceil(FEATURE_SHARE * binned.length), random);
    const [{ feature, bin }] = Array.from(tried, (own) => ({
      feature: own,
      ...bestCut(binned[own], members, slopes),
    })).sort((a, b) => b.gain - a.gain);
    const { bins, cuts } = binned[feature];
    rowOf(forest.features, tree)[node] = feature;
    rowOf(forest.cuts, tree)[node] = cuts[bin];
    grow(
      tree,
      2 * node + 1,
      members.filter((i) => bins[i] <= bin),
      slopes,
    );
    grow(
      tree,
      2 * node + 2,
      members.filter((i) => bins[i] > bin),
      slopes,
    );
  }

  for (let tree = 0; tree < trees; tree++) {
    const chances = scores.map((score) => 1 / (1 + Math.exp(-score)));
    const first = chances.map((chance, i) => weights[i] * (chance - labels[i]));
    const second = chances.map((chance, i) => weights[i] * chance * (1 - chance));
    grow(tree, 0, Int32Array.from(labels.keys()), { first, second });
  }
  return forest;
}
