// A scene's regions at any lambda. The masks stay as runs, so a window costs the same however large the scene is.
import { sum } from '../../methods/maths/vector.js';
import type { StreamName } from '../../pipelines/pipeline.js';
import { masksTable, mergesTable } from '../../pipelines/tables.js';
import { countBefore, distinct } from '../results/collections.js';
import type { Folder } from '../results/folder.js';
import type { Scene } from '../shapes.js';
import type { Window } from './window.js';

const MOST_LEVELS = 120;
/** About what a merge takes in memory. */
const MERGE_BYTES = 100;

interface Strip {
  readonly top: number;
  readonly bottom: number;
  readonly ids: Float64Array;
  /** Where each run ends, in pixels from the strip's start. */
  readonly ends: Int32Array;
}

export interface Regions {
  readonly height: number;
  readonly levels: Scene['levels'];
  readonly bytes: number;
  /** The region at the middle of each sample, or 0. */
  idsIn(window: Window, lambda: number): Float64Array;
}

/** Levels whose counts of regions fall by equal factors, since that is how the picture changes. */
function levelsOf(costs: Float64Array, regions: number, lambda: number): Scene['levels'] {
  const fewest = Math.max(1, regions - costs.length);
  const levels = [{ lambda, regions }];
  for (let i = 1; i <= MOST_LEVELS && costs.length > 0; i++) {
    const merged = Math.max(1, regions - Math.round(regions * (fewest / regions) ** (i / MOST_LEVELS)));
    const cost = costs[Math.min(merged, costs.length) - 1];
    if (cost > levels[levels.length - 1].lambda)
      levels.push({ lambda: cost, regions: regions - countBefore(costs, (own) => own > cost) });
  }
  return levels;
}

export async function readRegions(
  folder: Folder,
  name: StreamName,
  width: number,
  ownLambda: number,
): Promise<Regions> {
  const strips = distinct(await folder.table(masksTable).find(name), ({ y0 }) => y0)
    .map(({ y0, height, run_ids: ids, run_lengths: ends }): Strip => {
      for (let run = 1; run < ends.length; run++) ends[run] += ends[run - 1];
      return { top: y0, bottom: y0 + height, ids, ends };
    })
    .sort((a, b) => a.top - b.top);
  const merges = new Map(
    (await folder.table(mergesTable).find(name, ['stream', 'epoch', 'frame', 'timestamp'])).map(
      ({ region, into, cost, hierarchy }) => [region, { into, cost: hierarchy ? cost : -Infinity }],
    ),
  );
  let roots = { lambda: NaN, of: new Map<number, number>() };

  /** A region only ever joins a lower id, which also keeps a damaged list from looping. */
  function rootOf(id: number, lambda: number): number {
    if (roots.lambda !== lambda) roots = { lambda, of: new Map() };
    const path: number[] = [];
    let root = id;
    for (let merge = merges.get(root); merge && merge.cost <= lambda && merge.into < root; merge = merges.get(root)) {
      path.push(root);
      root = roots.of.get(root) ?? merge.into;
    }
    for (const own of path) roots.of.set(own, root);
    return root;
  }

  function idsIn({ x0, y0, step, width: columns, height: rows }: Window, lambda: number): Float64Array {
    const out = new Float64Array(columns * rows);
    for (let row = 0; row < rows; row++) {
      const y = y0 + row * step + (step >> 1);
      const strip = strips[countBefore(strips, ({ top }) => top > y) - 1];
      if (!strip || y >= strip.bottom) continue;
      const start = (y - strip.top) * width;
      let run = countBefore(strip.ends, (end) => end > start + x0);
      let [id, root] = [0, 0];
      for (let column = 0; column < columns; column++) {
        const at = start + Math.min(width - 1, x0 + column * step + (step >> 1));
        while (strip.ends[run] <= at) run++;
        if (strip.ids[run] !== id) [id, root] = [strip.ids[run], rootOf(strip.ids[run], lambda)];
        out[row * columns + column] = root;
      }
    }
    return out;
  }

  const own = new Set<number>();
  for (const { ids } of strips) for (let run = 0; run < ids.length; run++) own.add(ids[run]);
  const regions = [...own].filter((id) => id > 0 && merges.get(id)?.cost !== -Infinity).length;
  const costs = Float64Array.from(merges.values(), ({ cost }) => cost)
    .filter(Number.isFinite)
    .sort();
  return {
    height: strips.at(-1)?.bottom ?? 0,
    levels: levelsOf(costs, regions, ownLambda),
    bytes: sum(strips.map(({ ids, ends }) => ids.byteLength + ends.byteLength)) + MERGE_BYTES * merges.size,
    idsIn,
  };
}
