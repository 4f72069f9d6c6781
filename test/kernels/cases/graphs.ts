import fc from 'fast-check';
import { withLoops } from '../../../src/methods/graph/edges.js';
import { edgesOf, graphOf } from '../../../src/methods/graph/graph.js';
import { gridGraph } from '../../../src/methods/graph/grid.js';
import { networkOf } from '../../../src/methods/graph/min-cut.js';
import { graphOfCells } from '../../../src/methods/merging/region-graph.js';
import { matrix, normal } from '../../support/synthetic.js';
import { patches, randomBorders, randomSparse, size } from './inputs.js';

export const graphsCases = {
  mergeRegions: {
    shape: { columns: size(30), rows: size(30), bands: size(3), most: size(900, 0) },
    tolerance: 1e-300,
    run(kernels, { columns, rows, bands, most }, random, make) {
      const areas = new Float32Array(columns * rows).map(() => Math.floor(5 * random()));
      const { graph } = graphOfCells({
        columns,
        bands,
        side: 2,
        areas,
        values: matrix(areas.length, bands, random).values,
      });
      const out = { regions: make(Int32Array, 2 * most), costs: make(Float64Array, most) };
      return [kernels.mergeRegions(graph, 10 * random(), out), ...out.regions, ...out.costs];
    },
  },
  minCut: {
    shape: { width: size(90), height: size(90), count: size(5), neighbours: fc.constantFrom(4, 8) },
    tolerance: 0.5,
    run(kernels, { width, height, count, neighbours }, random, make) {
      const graph = gridGraph(width, height, neighbours);
      const { length } = graph.weights;
      const network = { ...networkOf(graph), weights: graph.weights.map(random), flows: make(Float64Array, length) };
      const { labels } = patches({ width, height }, random);
      const groups = { labels: labels.map((label) => (label % (count + 1)) - Number(count > 1)), count: count + 1 };
      return [0.2, 3, 1].flatMap((scale) => {
        const out = make(Uint8Array, graph.size);
        kernels.minCut(network, { groups, costs: graph.degrees.map(() => normal(random)), scale }, out);
        return [...out];
      });
    },
  },
  sparseStep: {
    shape: { rows: fc.oneof(size(30), size(2200, 2000)), columns: size(35) },
    tolerance: 1e-5,
    run(kernels, { rows, columns }, random, make) {
      const out = make(Float32Array, rows * columns).fill(0.5);
      kernels.sparseStep(
        randomSparse(rows, random),
        matrix(rows, columns, random),
        { product: 0.7, own: -2, old: 3 },
        out,
      );
      return out;
    },
  },
  'mergeAlike and mergeSure': {
    shape: { width: size(20), height: size(20), groups: size(30, 0), sizePower: fc.constantFrom(0.22, 0.25) },
    tolerance: 1e-5,
    run(kernels, { groups, sizePower, ...shape }, random, make) {
      const count = shape.width * shape.height;
      const borders = randomBorders(shape, random);
      const areas = Float64Array.from({ length: count }, () => 1 + 9 * random());
      const looks = { areas, means: matrix(count, 7, random), strengths: borders.weights.map(random) };
      const cues = { colour: 1, texture: 0.5, motion: 2, boundary: 0.7, sizePower };
      const [alike, sure] = [0, 1].map(() => ({
        regions: make(Int32Array, 2 * count),
        costs: make(Float64Array, count),
      }));
      const made = [
        kernels.mergeAlike(looks, borders, cues, { groups, cost: 2 }, alike),
        kernels.mergeSure(
          areas,
          Int32Array.from(areas, () => 2 * random()),
          borders,
          groups,
          sure,
        ),
      ];
      return [...made, ...[alike, sure].flatMap(({ regions, costs }) => [...regions, ...costs])];
    },
  },
  alongMainAxis: {
    shape: { count: size(60), dims: size(20) },
    tolerance: 1e-6,
    run(kernels, { count, dims }, random, make) {
      const out = make(Float64Array, count);
      const weights = Float64Array.from({ length: 2 * count }, () => 1 + random());
      kernels.alongMainAxis(
        matrix(2 * count, dims, random),
        weights,
        Int32Array.from(out, (_, n) => 2 * n + 1),
        out,
      );
      return out;
    },
  },
  moveNodes: {
    shape: { width: size(30), height: size(30), count: size(9), passes: size(4) },
    tolerance: 0.5,
    run(kernels, { width, height, count, passes }, random, make) {
      const grid = edgesOf(gridGraph(width, height, 8));
      const edges = withLoops({ ...grid, weights: grid.weights.map(random) }, width * height, random);
      const labels = make(Int32Array, width * height);
      labels.set(patches({ width, height }, random).labels.map((label) => label % count));
      kernels.moveNodes(graphOf(width * height, edges), { labels, count }, passes);
      return labels;
    },
  },
};
