// Runs a segmenter of frames on a radar scene. It divides each tile as a picture, and its regions are the grains:
// the full schedule then joins those, across the seams and within tiles, that differ too little for lambda.
import type { z } from 'zod';
import { affinityOptions } from '../affinity/links.js';
import { boundarySlot } from '../boundaries/slot.js';
import { connectedPixels } from '../graph/components.js';
import { compact } from '../graph/grouping.js';
import type { Partitioner } from '../partition/partitioner.js';
import type { Bands } from '../picture/bands.js';
import { LIGHTNESS_GAIN, MIDDLE_GREY } from '../radar/mask-quality.js';
import { graphReduction } from '../segmenter/graph-reduction.js';
import type { Segmenter, SegmenterKind, SegmenterSettings } from '../segmenter/segmenter.js';
import { type Choice, choose, type Method } from '../slot.js';
import { freshArrays } from '../workspace.js';
import { mergeByFullSchedule } from './full-lambda.js';
import { tileCuts } from './grains.js';
import type { Block, Grains, Merger } from './merger.js';
import { type Cells, cropCells, type MergeList, type RegionGraph } from './region-graph.js';

/** In cells. */
const SPACING = 4;

/** Lightness is the mean over the bands, and the first two bands' differences from it are the colour. No data is grey. */
function pictureOf({ columns, bands, areas, values }: Cells): Bands {
  const area = areas.length;
  const image = { values: new Float32Array(3 * area), width: columns, height: area / columns, count: 3 };
  for (let i = 0; i < area; i++) {
    if (!(areas[i] > 0)) continue;
    const own = values.subarray(i * bands, (i + 1) * bands);
    const mean = own.reduce((total, value) => total + value) / bands;
    image.values[i] = LIGHTNESS_GAIN * mean;
    for (let d = 0; d < Math.min(2, bands - 1); d++)
      image.values[(d + 1) * area + i] = LIGHTNESS_GAIN * (own[d] - mean);
  }
  const valid = areas.filter((own) => own > 0).length;
  for (let d = 0; d < 3; d++) {
    const band = image.values.subarray(d * area, (d + 1) * area);
    const mean = band.reduce((total, value) => total + value) / valid;
    for (let i = 0; i < area; i++) band[i] = (d === 0 ? MIDDLE_GREY : 0) + (areas[i] > 0 ? band[i] - mean : 0);
  }
  return image;
}

function tileGrains({ cells, begin, end }: Block, segmenter: Segmenter): Grains {
  const { columns } = cells;
  const detect = choose(boundarySlot);
  const labels = new Int32Array((end - begin) * columns).fill(-1);
  const [xs, ys] = [tileCuts(0, columns), tileCuts(begin, end)];
  let count = 0;
  for (let row = 1; row < ys.length; row++) {
    for (let column = 1; column < xs.length; column++) {
      const tile = cropCells(cells, xs[column - 1], ys[row - 1], xs[column], ys[row]);
      if (!tile.areas.some((area) => area > 0)) continue;
      const image = pictureOf(tile);
      const state = segmenter.start(1);
      const [found] = [...segmenter.step(state, image, detect(image, freshArrays)), ...segmenter.flush(state)];
      const own = connectedPixels(
        found.labels.map((label, i) => (tile.areas[i] > 0 ? label : -1)),
        tile.columns,
      );
      for (const [i, label] of own.labels.entries()) {
        const at = (ys[row - 1] - begin + Math.floor(i / tile.columns)) * columns + xs[column - 1] + (i % tile.columns);
        if (label >= 0) labels[at] = count + label;
      }
      count += own.count;
    }
  }
  return { ...compact(labels, count), continued: new Uint8Array(columns) };
}

function mergerBy(kind: SegmenterKind, partition: SegmenterSettings['partition']): Merger {
  const segmenter = kind({ superpixels: { spacing: SPACING }, affinity: affinityOptions.parse({}), partition });
  const merge = (graph: RegionGraph, lambda: number): MergeList => mergeByFullSchedule(graph, lambda);
  return Object.assign(merge, { grains: (block: Block): Grains => tileGrains(block, segmenter) });
}

const onTiles = (summary: string): string => `${summary}; a tile at a time`;

/** `defaults` replace the method's own. A tile is better cut too finely, since its regions can still be joined. */
export function tilesBy(
  { name, summary, options, create }: Method<SegmenterKind>,
  defaults: Readonly<Record<string, number>> = {},
): Method<Merger> {
  const changed = Object.entries(defaults).map(([key, value]) => {
    const own = options[key] as z.ZodDefault<z.ZodNumber>;
    return [
      key,
      own
        .unwrap()
        .default(value)
        .describe(own.description ?? key),
    ];
  });
  return {
    name,
    summary: onTiles(summary),
    options: { ...options, ...Object.fromEntries(changed) },
    create: (choice): Merger => mergerBy(create(choice), {}),
  };
}

/** The partitioner cuts the graph of the tile's superpixels. */
export const tilesCutBy = ({ name, summary, options }: Method<Partitioner>): Method<Merger> => ({
  name,
  summary: onTiles(summary),
  options,
  create: (choice: Choice): Merger => mergerBy(choose({ key: 'merge', summary, methods: [graphReduction] }), choice),
});
