// Regions that behave alike through a window of frames, by HiSET, for a fixed camera. Each frame of a window gets
// the same regions, and a region keeps its id if most of it is the same in the next.
import { sizesOf, totalsOf } from '../graph/grouping.js';
import { indices, sum } from '../maths/vector.js';
import { between, whole } from '../options.js';
import { type Bands, bandOf } from '../picture/bands.js';
import { defineMethod, type Method } from '../slot.js';
import { hiset, hisetOptions, noiseOf } from '../temporal/hiset.js';
import type { Segmentation, Segmenter, SegmenterKind } from './segmenter.js';

interface State {
  nextId: number;
  size: { width: number; height: number };
  /** For each frame, each band's cells. */
  held: Float32Array[][];
  /** For each cell, in the last window. */
  ids: Float64Array | null;
}

function cellsOf({ width, height }: State['size'], side: number): Int32Array {
  const columns = Math.ceil(width / side);
  return new Int32Array(width * height).map(
    (_, i) => Math.floor(i / width / side) * columns + Math.floor((i % width) / side),
  );
}

function cellMeans(image: Bands, side: number): Float32Array[] {
  const labels = cellsOf(image, side);
  const cells = { labels, count: labels[labels.length - 1] + 1 };
  const areas = sizesOf(cells);
  return indices(image.count).map((band) =>
    Float32Array.from(totalsOf(cells, bandOf(image, band).values), (total, i) => total / areas[i]),
  );
}

/**
 * A region takes an id of the last window if over half of the cells of each are shared. `matchRegions` asks for more,
 * and takes numbered regions, where the stored state has an id for each cell.
 */
function idsFor(state: State, labels: Int32Array, count: number): Float64Array {
  const oldAreas = new Map<number, number>();
  const overlaps = indices(count).map(() => new Map<number, number>());
  for (const [cell, id] of state.ids?.entries() ?? [])
    for (const counts of [oldAreas, overlaps[labels[cell]]]) counts.set(id, (counts.get(id) ?? 0) + 1);
  return Float64Array.from(overlaps, (counts) => {
    const area = sum([...counts.values()]);
    for (const [id, shared] of counts) if (2 * shared > Math.max(area, oldAreas.get(id) ?? 0)) return id;
    return state.nextId++;
  });
}

export const hisetSegmenter: Method<SegmenterKind> = defineMethod({
  name: 'hiset',
  summary: 'for a fixed camera: regions whose colours change alike through a window of frames',
  options: {
    frames: whole(1, 1024).default(32).describe('Frames in a window. They are held back until it is full.'),
    cell: whole(1, 64).default(3).describe('The side of a site, in working pixels.'),
    leastNoise: between(0.001, 100)
      .default(6)
      .describe('Noise is taken to be at least this, in CIELAB, since texture counts as noise here.'),
    ...hisetOptions(3),
  },
  create:
    ({ frames, cell, leastNoise, ...settings }): SegmenterKind =>
    (): Segmenter<State> => {
      function release(state: State): Segmentation[] {
        const held = state.held.splice(0);
        if (held.length === 0) return [];
        const bands = held[0].map((_, band) => held.map((own) => own[band]));
        const noise = bands.map((planes) => Math.max(leastNoise, noiseOf(planes)));
        const { labels, count } = hiset({ columns: Math.ceil(state.size.width / cell), bands, noise }, settings);
        const ids = idsFor(state, labels, count);
        state.ids = Float64Array.from(labels, (label) => ids[label]);
        const segmentation = { labels: cellsOf(state.size, cell).map((own) => labels[own]), ids };
        return held.map(() => segmentation);
      }
      function flush(state: State): Segmentation[] {
        const last = release(state);
        state.ids = null;
        return last;
      }
      return {
        start: (nextId) => ({ nextId, size: { width: 0, height: 0 }, held: [], ids: null }),
        step(state, image): Segmentation[] {
          const { width, height } = image;
          const ended = width === state.size.width && height === state.size.height ? [] : flush(state);
          state.size = { width, height };
          state.held.push(cellMeans(image, cell));
          return state.held.length >= frames ? [...ended, ...release(state)] : ended;
        },
        flush,
      };
    },
});
