// Boundaries that the whole image agrees on (Galasso et al. 2014, Sec. 4). Pixels up to 5 apart have
//
//   w = exp(-(the strongest boundary between them) / rho)        (Eq. 38)
//
// and the graph is reduced to superpixels, except that pixels on strong boundaries stay single. Its
// eigenvectors change only across boundaries that close, so their contrast is a cleaner boundary map.
//
// Departure: pixels are paired along rows, columns and diagonals only, 32 of the disc's 80.
import type { Matrix } from '../../kernels/types.js';
import { contrastOf } from '../boundaries/cumani.js';
import { EdgeSums } from '../graph/edges.js';
import { type Spectrum, smallestEigenpairs } from '../graph/eigensolver.js';
import { type Graph, graphOf } from '../graph/graph.js';
import { compact, type Grouping, sizesOf, totalsOf } from '../graph/grouping.js';
import { balanced, type Reduction, reduceGraph } from '../graph/reduction.js';
import { pickRows } from '../maths/matrix.js';
import { bandsLike, blurInto } from '../picture/bands.js';
import { reusedArrays } from '../workspace.js';

const RADIUS = 5;
const RHO = 0.06;
const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [-1, 1],
] as const;
/** Vectors beyond those wanted, since the solver's last ones lag. */
const SPARE_VECTORS = 4;
const COARSE = { rounds: 8, degree: 120 };
const FINE = { rounds: 1, degree: 60 };
const SIGMA = 1;
/** As a share of the largest eigenvalue that is used. */
const EIGENVALUE_FLOOR = 0.1;

export interface SpectralOptions {
  readonly keepAbove: number;
  readonly eigenvectors: number;
  readonly reduction: Reduction;
}

/** Eq. 38 reduced to `nodes` by Eq. 4, without ever holding the pixels' own graph. */
export function interveningContours(strength: Float32Array, width: number, nodes: Grouping): Graph {
  const { labels, count } = nodes;
  const height = strength.length / width;
  const passage = strength.map((value) => Math.exp(-value / RHO));
  const edges = new EdgeSums(count);
  const loops = new Float64Array(count);
  for (const [dx, dy] of DIRECTIONS) {
    const reach = Math.floor(RADIUS / Math.hypot(dx, dy));
    for (let pixel = 0; pixel < labels.length; pixel++) {
      const x = pixel % width;
      const steps = Math.min(
        reach,
        dy ? height - 1 - (pixel - x) / width : reach,
        dx ? (dx > 0 ? width - 1 - x : x) : reach,
      );
      let weight = passage[pixel];
      for (let step = 1, other = pixel; step <= steps; step++) {
        other += dy * width + dx;
        weight = Math.min(weight, passage[other]);
        if (labels[other] === labels[pixel]) loops[labels[pixel]] += 2 * weight;
        else edges.add(labels[pixel], labels[other], weight);
      }
    }
  }
  for (const [node, loop] of loops.entries()) if (loop > 0) edges.add(node, node, loop);
  return graphOf(count, edges.list());
}

function solve(
  strength: Float32Array,
  width: number,
  superpixels: Grouping,
  options: SpectralOptions,
): Spectrum & { nodes: Grouping } {
  const own = superpixels.labels.map((label, pixel) =>
    strength[pixel] > options.keepAbove ? superpixels.count + pixel : label,
  );
  const nodes = compact(own, superpixels.count + own.length);
  const graph = interveningContours(strength, width, nodes);
  const sizes = sizesOf(nodes);
  const parents = new Int32Array(nodes.count);
  for (const [pixel, node] of nodes.labels.entries()) parents[node] = superpixels.labels[pixel];

  // Solving on the superpixels alone is quick, and leaves only the single pixels to settle.
  const count = options.eigenvectors + SPARE_VECTORS;
  const grouping = { labels: parents, count: superpixels.count };
  const coarse = balanced(reduceGraph(graph, grouping), totalsOf(grouping, sizes), options.reduction);
  const start: Matrix = pickRows(smallestEigenpairs(coarse, { count, ...COARSE }).vectors, parents);
  return {
    nodes,
    ...smallestEigenpairs(balanced(graph, sizes, options.reduction), { count: start.columns, start, ...FINE }),
  };
}

/** The contrast of the eigenvectors, each over the root of its eigenvalue, scaled to a mean of 1. Zeros if there are none. */
export function spectralBoundaries(
  strength: Float32Array,
  width: number,
  superpixels: Grouping,
  options: SpectralOptions,
): Float32Array {
  if (superpixels.count < 2) return new Float32Array(strength.length);
  const { nodes, values, vectors } = solve(strength, width, superpixels, options);
  const size = { width, height: strength.length / width };
  const count = Math.min(options.eigenvectors, values.length - 1);
  const image = bandsLike(size, count, reusedArrays, 'eigenvectors');
  for (let band = 0; band < count; band++) {
    // A part that is all but cut off has an eigenvalue near 0, and would drown out the others.
    const scale = 1 / Math.sqrt(values[band + 1] / values[count] + EIGENVALUE_FLOOR || 1);
    for (let pixel = 0; pixel < strength.length; pixel++) {
      image.values[band * strength.length + pixel] =
        scale * vectors.values[nodes.labels[pixel] * vectors.columns + band + 1];
    }
  }
  const contrast = contrastOf(blurInto(bandsLike(size, count, reusedArrays, 'blurred'), image, SIGMA));
  const mean = contrast.reduce((sum, value) => sum + value) / contrast.length || 1;
  return contrast.map((value) => value / mean);
}
