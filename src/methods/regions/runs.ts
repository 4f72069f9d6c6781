import { kernels } from '../../kernels/load.js';
import { reusedArrays } from '../workspace.js';

/** Some whole rows of a label map, as a row-major run-length code. A run may go on into the next row. */
export interface RunStrip {
  readonly top: number;
  readonly height: number;
  readonly labels: readonly number[];
  readonly lengths: readonly number[];
}

/** Where each run of a row ends. Valid until the next call. */
function runEnds(labels: Int32Array, width: number): Int32Array {
  const ends = reusedArrays('run ends', Int32Array, labels.length);
  return ends.subarray(0, kernels().findRunEnds(labels, width, ends));
}

/** A strip ends after the row that takes it past `mostRuns`. */
export function encodeRuns(labels: Int32Array, width: number, mostRuns: number): RunStrip[] {
  const ends = runEnds(labels, width);
  const strips: RunStrip[] = [];
  for (let at = 0, run = 0; at < labels.length; ) {
    const begin = at;
    const strip = { labels: [] as number[], lengths: [] as number[] };
    let limit = labels.length;
    while (at < limit) {
      const start = at;
      while (at < limit && labels[at] === labels[start]) at = ends[run++];
      strip.labels.push(labels[start]);
      if (strip.lengths.push(at - start) === mostRuns) limit = Math.ceil(at / width) * width;
    }
    strips.push({ ...strip, top: begin / width, height: (at - begin) / width });
  }
  return strips;
}

/** x0, y0, x1 and y1 of each of `count` labels, the ends excluded. */
export function boxesOf(labels: Int32Array, width: number, count: number): Int32Array {
  const boxes = new Int32Array(4 * count).map((_, i) => (i % 4 < 2 ? labels.length : 0));
  const ends = runEnds(labels, width);
  for (let run = 0, start = 0, y = 0; run < ends.length; start = ends[run++]) {
    if (start === (y + 1) * width) y++;
    const box = 4 * labels[start];
    boxes[box] = Math.min(boxes[box], start - y * width);
    boxes[box + 1] = Math.min(boxes[box + 1], y);
    boxes[box + 2] = Math.max(boxes[box + 2], ends[run] - y * width);
    boxes[box + 3] = y + 1;
  }
  return boxes;
}

/** A row of `masks` then fits in a Kafka message, even with the rest of an image row after it. */
export const MOST_RUNS = 16_000;
