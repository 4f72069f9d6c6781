/** Some whole rows of a label map, as a row-major run-length code. A run may go on into the next row. */
export interface RunStrip {
  readonly top: number;
  readonly height: number;
  readonly labels: readonly number[];
  readonly lengths: readonly number[];
}

/** A strip ends after the row that takes it past `mostRuns`. */
export function encodeRuns(labels: Int32Array, width: number, mostRuns: number): RunStrip[] {
  const strips: RunStrip[] = [];
  for (let at = 0; at < labels.length; ) {
    const begin = at;
    const strip = { labels: [] as number[], lengths: [] as number[] };
    let limit = labels.length;
    while (at < limit) {
      const start = at;
      while (at < limit && labels[at] === labels[start]) at++;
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
  for (let row = 0, y = 0; row < labels.length; row += width, y++) {
    for (let x = 0; x < width; ) {
      const label = labels[row + x];
      boxes[4 * label] = Math.min(boxes[4 * label], x);
      while (x < width && labels[row + x] === label) x++;
      boxes[4 * label + 1] = Math.min(boxes[4 * label + 1], y);
      boxes[4 * label + 2] = Math.max(boxes[4 * label + 2], x);
      boxes[4 * label + 3] = y + 1;
    }
  }
  return boxes;
}

/** A row of `masks` then fits in a Kafka message, even with the rest of an image row after it. */
export const MOST_RUNS = 16_000;
