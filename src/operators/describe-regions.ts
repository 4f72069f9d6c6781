import { map, type OperatorFunction } from 'rxjs';
import { blueOf, clampLevel, greenOf, redOf } from '../kernels/plain/colour.js';
import { rowOf } from '../kernels/types.js';
import type { Model } from '../methods/model.js';
import { componentsOf } from '../methods/picture/bands.js';
import { regionVectors } from '../methods/regions/region-vectors.js';
import { boxesOf } from '../methods/regions/runs.js';
import { regionMeans } from '../methods/superpixels/superpixels.js';
import type { SegmentedFrame } from './scene.js';

/** Its area and box are in the frame's own pixels, and the box excludes its far sides. */
export interface Region {
  readonly id: number;
  readonly area: number;
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
  /** Red, green and blue, from 0 to 255. */
  readonly mean: Float32Array;
  /** Compares with the vectors of shots under the same model. All zeros if no descriptor falls in the region. */
  readonly vector?: Float32Array;
}

export interface DescribedFrame extends SegmentedFrame {
  /** In the order of `ids`. */
  readonly regions: readonly Region[];
}

function asRgb([luma, blue, red]: Float32Array): Float32Array {
  return new Float32Array([redOf, greenOf, blueOf].map((level) => clampLevel(level(luma, blue, red))));
}

/**
 * Adds each region's area, box and colour, and with a model its vector for search.
 *
 * ```
 * -r-r-|
 * -d-d-|
 * ```
 *
 * @example
 * segmented.pipe(describeRegions(await loadModel()));
 */
export function describeRegions(model?: Model): OperatorFunction<SegmentedFrame, DescribedFrame> {
  const vectorsOf = model && regionVectors(model);
  return map((segmented) => {
    const { frame, labels, ids, width, height } = segmented;
    const grouping = { labels, count: ids.length };
    const { areas, means } = regionMeans(componentsOf(frame, segmented), grouping);
    const boxes = boxesOf(labels, width, ids.length);
    const vectors = vectorsOf?.(frame, grouping, width);
    const regions = Array.from(ids, (id, i) => ({
      id,
      area: Math.round((areas[i] * frame.width * frame.height) / labels.length),
      x0: Math.round((boxes[4 * i] * frame.width) / width),
      y0: Math.round((boxes[4 * i + 1] * frame.height) / height),
      x1: Math.round((boxes[4 * i + 2] * frame.width) / width),
      y1: Math.round((boxes[4 * i + 3] * frame.height) / height),
      mean: asRgb(rowOf(means, i)),
      ...(vectors && { vector: vectors[i] }),
    }));
    return { ...segmented, regions };
  });
}
