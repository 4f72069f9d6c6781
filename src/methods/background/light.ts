// Changes of light. The background is carried into the new light at once, by a line through the grey levels
// and then a smooth gain over the frame. Both are medians over pixels that held no object in the last frame, so
// what moves meanwhile still stands out.
import { kernels } from '../../kernels/load.js';
import type { Bands, Matrix } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';
import { indices, quantile } from '../maths/vector.js';
import { valueAt } from '../picture/resize.js';
import { reusedArrays } from '../workspace.js';

const GRID = { across: 10, down: 8, side: 5 };
const CELL_SAMPLES = GRID.side ** 2;
const LEAST_SAMPLES = 0.4 * CELL_SAMPLES;
/** Added to both levels of a ratio, which is only noise near black. */
const PEDESTAL = 16;
/** The light has changed when so large a share of the cells has, one way, by so many levels: a little all over, or much in part. */
const CHANGES = [
  { levels: 2, share: 0.6 },
  { levels: 10, share: 0.1 },
];
/** Of a cell's samples, so many must agree. */
const AGREEING = 0.7;
/** How wrong a relit level may be, as a share of its change. Errors shrink with the light. */
const DOUBT = 0.12;
const CLIPPED = 250;

/** For a worker whose cameras differ in size. */
const MOST_LATTICES = 16;
const lattices = new Map<string, Int32Array>();

/** The same few pixels of each cell, one cell after another. */
function placesFor({ width, height }: Bands): Int32Array {
  const key = `${width} ${height}`;
  const known = lattices.get(key);
  if (known) return known;
  const { across, down, side } = GRID;
  const places = new Int32Array(across * down * CELL_SAMPLES).map((_, sample) => {
    const [cell, i] = [Math.floor(sample / CELL_SAMPLES), sample % CELL_SAMPLES];
    const x = ((cell % across) + ((i % side) + 0.5) / side) / across;
    const y = (Math.floor(cell / across) + (Math.floor(i / side) + 0.5) / side) / down;
    return Math.floor(y * height) * width + Math.floor(x * width);
  });
  if (lattices.size >= MOST_LATTICES) lattices.clear();
  lattices.set(key, places);
  return places;
}

/** For each cell, a few pixels that held no object. */
function samplesOf(places: Int32Array, changes: Float64Array): number[][] {
  return indices(GRID.across * GRID.down).map((cell) => {
    const free = indices(CELL_SAMPLES)
      .map((i) => cell * CELL_SAMPLES + i)
      .filter((i) => !Number.isNaN(changes[i]));
    return free.length > LEAST_SAMPLES ? free.map((i) => places[i]) : [];
  });
}

/** Whether so large a share of the cells that are seen has changed one way, by so many levels. NaN is a pixel that is not seen. */
function hasChanged(changes: Float64Array, levels: number, share: number): boolean {
  let seen = 0;
  let lighterCells = 0;
  let darkerCells = 0;
  for (let first = 0; first < changes.length; first += CELL_SAMPLES) {
    let free = 0;
    let lighter = 0;
    let darker = 0;
    for (let i = first; i < first + CELL_SAMPLES; i++) {
      free += +(changes[i] < Infinity);
      lighter += +(changes[i] > levels);
      darker += +(changes[i] < -levels);
    }
    const counts = +(free > LEAST_SAMPLES);
    seen += counts;
    lighterCells += counts & +(lighter > AGREEING * free);
    darkerCells += counts & +(darker > AGREEING * free);
  }
  return Math.max(lighterCells, darkerCells) > share * seen;
}

const median = (values: readonly number[]): number => quantile(values, 0.5);

/** No cell may be further from the median of those around it than they are apart: an object's is, and a lamp's is not. */
function smoothed(cells: readonly number[]): Matrix {
  const { across, down } = GRID;
  const known = (values: readonly number[]): number[] => values.filter((value) => !Number.isNaN(value));
  const grid = zeros(down, across);
  for (let cell = 0; cell < cells.length; cell++) {
    const [x, y] = [cell % across, Math.floor(cell / across)];
    // The neighbourhood is even on both sides, or a slope of light would be flattened at the frame's edges.
    const [reachX, reachY] = [Math.min(1, x, across - 1 - x), Math.min(1, y, down - 1 - y)];
    const near = (wide: number, high: number): number[] =>
      known(
        cells.filter(
          (_, other) => Math.abs((other % across) - x) <= wide && Math.abs(Math.floor(other / across) - y) <= high,
        ),
      );
    const around = [near(reachX, reachY), near(2, 2), known(cells)].find(({ length }) => length > 0) as number[];
    const [middle, leeway] = [median(around), quantile(around, 0.75) - quantile(around, 0.25)];
    grid.values[cell] = middle + (Math.max(-leeway, Math.min(leeway, cells[cell] - middle)) || 0);
  }
  return grid;
}

/** Through the medians of the darker and the brighter half. A picture of one level has only a gain. */
function toneLine(places: readonly number[], now: Float32Array, model: Float32Array): (level: number) => number {
  // Ordered by one picture alone, the other's halves would lie too close, and each change would flatten the background.
  const ordered = [...places].sort((a, b) => model[a] + now[a] - model[b] - now[b]);
  const [dark, bright] = [ordered.slice(0, (ordered.length + 1) >> 1), ordered.slice(ordered.length >> 1)];
  const [x0, y0, x1, y1] = [dark, bright].flatMap((half) =>
    [model, now].map((image) => median(half.map((at) => image[at]))),
  );
  const slope = x1 - x0 > PEDESTAL ? Math.max(0.02, (y1 - y0) / (x1 - x0)) : (y0 + y1 + 1) / (x0 + x1 + 1);
  const offset = median(places.map((at) => now[at] - slope * model[at]));
  return (level) => Math.max(0, offset + slope * level);
}

/** Returns the mean change, in grey levels. */
export function relight(frame: Bands, model: Float32Array, holds: Float32Array): number {
  const { values: now, width, height } = frame;
  const area = width * height;
  const samples = { places: placesFor(frame), holds, most: CLIPPED };
  const changes = reusedArrays('changes', Float64Array, samples.places.length);
  kernels().sampleChanges(now.subarray(0, area), model.subarray(0, area), samples, changes);
  if (!CHANGES.some(({ levels, share }) => hasChanged(changes, levels, share))) return 0;

  const cells = samplesOf(samples.places, changes);
  const all = cells.flat();
  const tone = toneLine(all, now, model);
  const gains = smoothed(
    cells.map((places) => median(places.map((at) => (now[at] + PEDESTAL) / (tone(model[at]) + PEDESTAL)))),
  );
  let total = 0;
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const gain = valueAt(gains, ((x + 0.5) * GRID.across) / width - 0.5, ((y + 0.5) * GRID.down) / height - 0.5);
      const change = Math.max(0, gain * (tone(model[at]) + PEDESTAL) - PEDESTAL) - model[at];
      const ratio = 1 + change / (model[at] + PEDESTAL);
      const local = 1 + (gain - 1) * (1 + PEDESTAL / (tone(model[at]) + PEDESTAL));
      model[at] += change;
      model[area + at] *= local;
      model[2 * area + at] *= local;
      model[3 * area + at] += (DOUBT * change * Math.min(1, ratio)) ** 2;
      model[4 * area + at] += (model[area + at] ** 2 + model[2 * area + at] ** 2) * (DOUBT * (ratio - 1)) ** 2;
      total += Math.abs(change);
    }
  }
  for (const first of [area, 2 * area]) {
    const line = colourLine(all, now.subarray(first), model.subarray(first));
    for (let at = first; at < first + area; at++) model[at] = line[0] * model[at] + line[1];
  }
  return total / area;
}

/** The gain and offset of one colour difference, from its spread and its middle. */
function colourLine(places: readonly number[], now: Float32Array, model: Float32Array): [number, number] {
  const [usual, present] = [model, now].map((image) => median(places.map((at) => image[at])));
  const [before, after] = [model, now].map((image, i) =>
    quantile(
      places.map((at) => Math.abs(image[at] - (i ? present : usual))),
      0.8,
    ),
  );
  const gain = (after + 2) / (before + 2);
  return [gain, median(places.map((at) => now[at] - gain * model[at]))];
}
