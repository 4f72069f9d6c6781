// What a discriminator knows of a candidate: its shape, its surroundings and a chip of it. All are
// ratios, so gain does not matter. A stored discriminator depends on each value and on their order:
// add traits only at the end.
import type { Picture } from '../picture/frame.js';
import type { Run } from './blobs.js';
import { type Candidate, intensitiesOf, type Surroundings } from './candidates.js';
import type { AlarmRun } from './detector.js';
import type { Look } from './discriminator.js';

/** No trait looks further than this from a group's box. */
export const CONTEXT_REACH = 96;

/** The rectangle with a candidate's centre and second moments. */
interface Outline {
  readonly x: number;
  readonly y: number;
  readonly length: number;
  readonly width: number;
  /** The direction of its length. */
  readonly cos: number;
  readonly sin: number;
}

const DIRECTIONS = 16;
const CONTEXT_DISTANCES = [
  [8, 12, 16, 20],
  [26, 32, 40, 48],
  [58, 70, 82, 94],
];
const SIDE_DISTANCES = [2, 4, 6, 9];
const SIDE_POINTS = 8;
/** Amplitudes are taken up to this many times the candidate's own, since pictures are clipped there anyway. */
const CLIP = 1.3;
const BRIGHT = 0.6;
const CHIP = 32;
/** A smaller candidate has no chip worth describing. */
const LEAST_CHIP_AREA = 24;

function outlineOf(runs: readonly Run[]): Outline {
  let [area, sumX, sumY, sumXX, sumYY, sumXY] = [0, 0, 0, 0, 0, 0];
  const [origin] = runs;
  for (const { y, x0, x1 } of runs) {
    const count = x1 - x0;
    const dx = (x0 + x1) / 2 - origin.x0;
    const dy = y + 0.5 - origin.y;
    area += count;
    sumX += count * dx;
    sumY += count * dy;
    sumXX += count * (dx * dx + (count * count) / 12);
    sumYY += count * (dy * dy + 1 / 12);
    sumXY += count * dx * dy;
  }
  const [x, y] = [sumX / area, sumY / area];
  const [xx, yy, xy] = [sumXX / area - x * x, sumYY / area - y * y, sumXY / area - x * y];
  const spread = Math.hypot(xx - yy, 2 * xy);
  const angle = Math.atan2(2 * xy, xx - yy) / 2;
  const length = Math.sqrt(Math.max(1, 6 * (xx + yy + spread)));
  const width = Math.sqrt(Math.max(1, 6 * (xx + yy - spread)));
  return { x: x + origin.x0, y: y + origin.y, length, width, cos: Math.cos(angle), sin: Math.sin(angle) };
}

/** Places along and across an outline, in pairs. Probing puts a value for each in its own first half. */
const PLACES = new Float64Array(2 * CHIP * CHIP);

interface Probe extends Outline {
  readonly around: Surroundings;
  readonly intensity: number;
}

/** Amplitude over the candidate's own, at the first `count` of PLACES. NaN where there is none to be had. */
function probeAt({ x, y, cos, sin, around: { top, rows }, intensity }: Probe, count: number): Float64Array {
  const width = rows[0].length;
  for (let i = 0; i < count; i++) {
    const column = x + PLACES[2 * i] * cos - PLACES[2 * i + 1] * sin;
    const row = y + PLACES[2 * i] * sin + PLACES[2 * i + 1] * cos - top;
    PLACES[i] = column >= 0 && column < width && row >= 0 && row < rows.length ? rows[row | 0][column | 0] : NaN;
  }
  // Apart, so that the reads above, which miss the cache, do not wait for each other.
  for (let i = 0; i < count; i++) PLACES[i] = Math.min(CLIP, Math.sqrt(PLACES[i] / intensity));
  return PLACES;
}

/** Of the values from `begin` to `end` that are not NaN. */
function meanOf(values: Float64Array, begin: number, end: number, otherwise: number): number {
  let sum = 0;
  let count = 0;
  for (let i = begin; i < end; i++) {
    if (Number.isNaN(values[i])) continue;
    sum += values[i];
    count++;
  }
  return count > 0 ? sum / count : otherwise;
}

function spreadOf(values: Float64Array, end: number): { count: number; variation: number; bright: number } {
  let sum = 0;
  let squares = 0;
  let count = 0;
  let bright = 0;
  for (let i = 0; i < end; i++) {
    if (Number.isNaN(values[i])) continue;
    sum += values[i];
    squares += values[i] * values[i];
    count++;
    bright += Number(values[i] > BRIGHT);
  }
  return { count, bright, variation: Math.sqrt(Math.max(0, (squares * count) / sum ** 2 - 1)) || 0 };
}

const SIDE_SAMPLES = SIDE_POINTS * SIDE_DISTANCES.length;
/** Where the samples of each third of the length end. */
const THIRDS = [1, 2].map((third) => Math.ceil((third * SIDE_POINTS) / 3 - 0.5) * SIDE_DISTANCES.length);

/** The inside, and then each of the four sides. */
function placeSides({ length, width }: Outline): void {
  const stretch = Math.max(1, width / 12);
  for (let i = 0; i < SIDE_SAMPLES; i++) {
    const share = (Math.floor(i / SIDE_DISTANCES.length) + 0.5) / SIDE_POINTS - 0.5;
    const j = i % SIDE_DISTANCES.length;
    PLACES[2 * i] = share * length;
    PLACES[2 * i + 1] = ((j + 0.5) / SIDE_DISTANCES.length - 0.5) * width;
    for (let side = 0, sign = 1; side < 2; side++, sign = -1) {
      const beside = 2 * ((1 + side) * SIDE_SAMPLES + i);
      const beyond = beside + 4 * SIDE_SAMPLES;
      PLACES[beside] = share * length;
      PLACES[beside + 1] = sign * (width / 2 + stretch * SIDE_DISTANCES[j]);
      PLACES[beyond] = sign * (length / 2 + stretch * SIDE_DISTANCES[j]);
      PLACES[beyond + 1] = share * width;
    }
  }
}

function sideTraits(probe: Probe, clutter: number): number[] {
  placeSides(probe);
  const values = probeAt(probe, 5 * SIDE_SAMPLES);
  const [left, right, bow, stern] = [1, 2, 3, 4].map((side) =>
    meanOf(values, side * SIDE_SAMPLES, (side + 1) * SIDE_SAMPLES, clutter),
  );
  const fore = meanOf(values, 0, THIRDS[0], 1);
  const aft = meanOf(values, THIRDS[1], SIDE_SAMPLES, 1);
  return [
    Math.min(left, right),
    Math.max(left, right),
    Math.min(bow, stern),
    Math.max(bow, stern),
    Math.min(fore, aft),
    Math.max(fore, aft),
    meanOf(values, THIRDS[0], THIRDS[1], 1),
    meanOf(values, 0, SIDE_SAMPLES, 1),
    spreadOf(values, SIDE_SAMPLES).variation,
    Math.min(left, right) / clutter,
    (left + right + bow + stern) / clutter,
  ];
}

const COMPASS = Array.from({ length: DIRECTIONS }, (_, i) => (2 * Math.PI * i) / DIRECTIONS).map((angle) => ({
  cos: Math.cos(angle),
  sin: Math.sin(angle),
}));

/** A sector is two directions. */
const SECTORS = new Float32Array(DIRECTIONS / 2);

function addRingTraits(traits: number[], probe: Probe, distances: readonly number[], clutter: number): void {
  const tried = DIRECTIONS * distances.length;
  for (let i = 0; i < tried; i++) {
    const { cos, sin } = COMPASS[Math.floor(i / distances.length)];
    PLACES[2 * i] = cos * (probe.length / 2 + distances[i % distances.length]);
    PLACES[2 * i + 1] = sin * (probe.width / 2 + distances[i % distances.length]);
  }
  const values = probeAt(probe, tried);
  for (let sector = 0, each = 2 * distances.length; sector < SECTORS.length; sector++)
    SECTORS[sector] = meanOf(values, sector * each, (sector + 1) * each, clutter);
  const { 0: least, 4: median, 6: second, 7: most } = SECTORS.sort();
  const mean = meanOf(values, 0, tried, clutter);
  const { count, variation, bright } = spreadOf(values, tried);
  traits.push(mean, mean / clutter, variation, bright / (count || 1));
  traits.push(median, most, median / least, second / least, most / median);
  if (distances === CONTEXT_DISTANCES[0]) traits.push(count / tried);
}

/** The candidate and what is beside it, turned to lie along the rows. */
function chipOf(probe: Probe, clutter: number): Picture {
  const [along, across] = [1.5 * probe.length + 8, 2.5 * probe.width + 8];
  const pixels = new Uint8Array(CHIP * CHIP);
  for (let i = 0; i < pixels.length; i++) {
    PLACES[2 * i] = along * (((i % CHIP) + 0.5) / CHIP - 0.5);
    PLACES[2 * i + 1] = across * ((Math.floor(i / CHIP) + 0.5) / CHIP - 0.5);
  }
  const values = probeAt(probe, pixels.length);
  const missing = Math.min(CLIP, clutter);
  for (let i = 0; i < pixels.length; i++) pixels[i] = (255 / CLIP) * (Number.isNaN(values[i]) ? missing : values[i]);
  return { width: CHIP, height: CHIP, format: 'gray', pixels };
}

export function lookOf(
  place: number,
  candidates: readonly Candidate[],
  group: readonly AlarmRun[],
  around: Surroundings,
): Look {
  const { runs, area, parent, level } = candidates[place];
  const outline = outlineOf(runs);
  const { length, width, cos, sin } = outline;
  const amplitude = intensitiesOf(runs, around).reduce((sum, value) => sum + Math.sqrt(value), 0) / area;
  const nearest = group.find(({ y, x1 }) => y >= outline.y - 1 && x1 >= outline.x) ?? group[0];
  const clutter = Math.sqrt(nearest.clutter) / amplitude;
  const probe = { x: outline.x, y: outline.y, length, width, cos, sin, around, intensity: amplitude ** 2 };
  const parts = candidates.filter((other) => other.parent === place).map((part) => part.area);
  const shape = [
    area,
    length,
    width,
    length / width,
    area / (length * width),
    runs.length / Math.sqrt(area),
    Math.abs(cos * sin),
  ];
  const family = [
    level,
    candidates[0].area,
    area / candidates[0].area,
    area / (candidates[parent]?.area ?? area),
    parts.length,
  ];
  const largestPart = parts.reduce((most, part) => Math.max(most, part), 0) / area;
  const contrast = [clutter, Math.sqrt(nearest.threshold) / amplitude, nearest.threshold / nearest.clutter];
  const traits = shape.concat(family, largestPart, contrast, sideTraits(probe, clutter));
  for (const distances of CONTEXT_DISTANCES) addRingTraits(traits, probe, distances, clutter);
  return { traits: new Float32Array(traits), chip: area >= LEAST_CHIP_AREA ? chipOf(probe, clutter) : undefined };
}
