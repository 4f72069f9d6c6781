// Makes a segmenter of a method that divides one picture at a time.
import type { Merge } from '../graph/agglomerate.js';
import { intersect, labelsOfParts } from '../graph/components.js';
import { sizesOf } from '../graph/grouping.js';
import type { Choice, Method } from '../slot.js';
import { matchRegions } from '../streaming/continuity.js';
import type { Joining, Segmentation, Segmenter, SegmenterKind } from './segmenter.js';
import { type Divider, type Division, stillOf } from './still.js';

interface State {
  nextId: number;
  before?: (Division & { readonly ids: Float64Array; readonly width: number }) | null;
}

function hierarchyOf(merges: readonly Merge[], ids: Float64Array): Joining[] {
  let level = 0;
  return merges.map(({ into, from, cost }) => {
    level = Math.max(level, cost);
    return { region: ids[from], into: ids[into], cost: level };
  });
}

/** For each region, the one of the frame before whose id it takes, or -1. */
function matchesOf(before: Division, now: Division): Int32Array {
  const { keys } = before;
  if (keys && now.keys) return now.keys.map((key) => keys.indexOf(key));
  const parts = intersect(before, now);
  const [olds, news] = [before, now].map(({ labels, count }) => ({ labels: labelsOfParts(parts, labels), count }));
  return matchRegions(olds, news, sizesOf(parts));
}

/** If it `follows`, each frame starts from the last, and a region that stays mostly itself keeps its id. */
export function frameByFrame(
  { name, summary, options, create }: Method<Divider>,
  follows = true,
): Method<SegmenterKind> {
  const segmenterOf =
    (choice: Choice): SegmenterKind =>
    (settings): Segmenter<State> => {
      const divide = create(choice);
      return {
        start: (nextId) => ({ nextId }),
        step(state, image, boundaries): Segmentation[] {
          const { width, height } = image;
          const before =
            state.before?.width === width && state.before.labels.length === width * height ? state.before : undefined;
          const division = divide(stillOf(image, boundaries, settings), before);
          const { labels, count, merges, keys, scores, memory } = division;
          const matches = before ? matchesOf(before, division) : new Int32Array(count).fill(-1);
          const ids = Float64Array.from(matches, (match) => before?.ids[match] ?? state.nextId++);
          if (follows)
            state.before = {
              labels,
              count,
              ids,
              width,
              ...(keys && { keys }),
              ...(memory !== undefined && { memory }),
            };
          return [{ labels, ids, ...(merges && { hierarchy: hierarchyOf(merges, ids) }), ...(scores && { scores }) }];
        },
        flush(state): Segmentation[] {
          state.before = null;
          return [];
        },
      };
    };
  return { name, summary, options, create: segmenterOf };
}
