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
  const [length, width] = [spread, -spread].map((sign) => Math.sqrt(Math.max(1, 6 * (xx + yy + sign))));
  return { x: x + origin.x0, y: y + origin.y, length, width, cos: Math.cos(angle), sin: Math.sin(angle) };
}

/** Amplitude over the candidate's own, at a place along and across its outline. NaN where there is none to be had. */
type Probe = (along: number, across: number) => number;

function probeOf({ x, y, cos, sin }: Outline, { top, rows }: Surroundings, intensity: number): Probe {
  const width = rows[0].length;
  return (along, across) => {
    const column = Math.floor(x + along * cos - across * sin);
    const row = Math.floor(y + along * sin + across * cos) - top;
    if (column < 0 || column >= width || row < 0 || row >= rows.length) return NaN;
    return Math.min(CLIP, Math.sqrt(rows[row][column] / intensity));
  };
}

/** Running totals of probed values. */
class Tally {
  tried = 0;
  count = 0;
  sum = 0;
  squares = 0;
  bright = 0;

  add(value: number): void {
    this.tried++;
    if (Number.isNaN(value)) return;
    this.count++;
    this.sum += value;
    this.squares += value * value;
    if (value > 0.6) this.bright++;
  }

  meanOr(otherwise: number): number {
    return this.count > 0 ? this.sum / this.count : otherwise;
  }

  get variation(): number {
    return Math.sqrt(Math.max(0, (this.squares * this.count) / this.sum ** 2 - 1)) || 0;
  }
}

function sideTraits({ length, width }: Outline, probe: Probe, clutter: number): number[] {
  const sides = [0, 1, 2, 3].map(() => new Tally());
  const thirds = [0, 1, 2].map(() => new Tally());
  const inside = new Tally();
  const stretch = Math.max(1, width / 12);
  for (let i = 0; i < SIDE_POINTS; i++) {
    const share = (i + 0.5) / SIDE_POINTS - 0.5;
    for (const [j, distance] of SIDE_DISTANCES.entries()) {
      sides[0].add(probe(share * length, width / 2 + stretch * distance));
      sides[1].add(probe(share * length, -width / 2 - stretch * distance));
      sides[2].add(probe(length / 2 + stretch * distance, share * width));
      sides[3].add(probe(-length / 2 - stretch * distance, share * width));
      const value = probe(share * length, ((j + 0.5) / SIDE_DISTANCES.length - 0.5) * width);
      inside.add(value);
      thirds[Math.floor(3 * (share + 0.5))].add(value);
    }
  }
  const [left, right, bow, stern] = sides.map((side) => side.meanOr(clutter));
  const [fore, middle, aft] = thirds.map((third) => third.meanOr(1));
  const pairs = [
    [left, right],
    [bow, stern],
    [fore, aft],
  ].flatMap((pair) => [Math.min(...pair), Math.max(...pair)]);
  return [
    ...pairs,
    middle,
    inside.meanOr(1),
    inside.variation,
    Math.min(left, right) / clutter,
    (left + right + bow + stern) / clutter,
  ];
}

const COMPASS = Array.from({ length: DIRECTIONS }, (_, i) => (2 * Math.PI * i) / DIRECTIONS).map((angle) => ({
  cos: Math.cos(angle),
  sin: Math.sin(angle),
}));

function contextTraits({ length, width }: Outline, probe: Probe, clutter: number): number[] {
  const traits: number[] = [];
  for (const distances of CONTEXT_DISTANCES) {
    const ring = new Tally();
    const sectors = new Float32Array(DIRECTIONS / 2);
    for (let sector = 0; sector < sectors.length; sector++) {
      const own = new Tally();
      for (let i = 0; i < 2 * distances.length; i++) {
        const { cos, sin } = COMPASS[2 * sector + (i & 1)];
        const value = probe(cos * (length / 2 + distances[i >> 1]), sin * (width / 2 + distances[i >> 1]));
        ring.add(value);
        own.add(value);
      }
      sectors[sector] = own.meanOr(clutter);
    }
    sectors.sort();
    const [least, median, second, most] = [0, 4, 6, 7].map((rank) => sectors[rank]);
    traits.push(ring.meanOr(clutter), ring.meanOr(clutter) / clutter, ring.variation, ring.bright / (ring.count || 1));
    traits.push(median, most, median / least, second / least, most / median);
    if (distances === CONTEXT_DISTANCES[0]) traits.push(ring.count / ring.tried);
  }
  return traits;
}

/** The candidate and what is beside it, turned to lie along the rows. */
function chipOf({ length, width }: Outline, probe: Probe, clutter: number): Picture {
  const [along, across] = [1.5 * length + 8, 2.5 * width + 8];
  const pixels = new Uint8Array(CHIP * CHIP);
  for (let i = 0; i < pixels.length; i++) {
    const value = probe(
      along * (((i % CHIP) + 0.5) / CHIP - 0.5),
      across * ((Math.floor(i / CHIP) + 0.5) / CHIP - 0.5),
    );
    pixels[i] = (255 / CLIP) * (Number.isNaN(value) ? Math.min(CLIP, clutter) : value);
  }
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
  const probe = probeOf(outline, around, amplitude ** 2);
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
  return {
    traits: new Float32Array([
      ...shape,
      ...family,
      largestPart,
      ...contrast,
      ...sideTraits(outline, probe, clutter),
      ...contextTraits(outline, probe, clutter),
    ]),
    chip: area >= LEAST_CHIP_AREA ? chipOf(outline, probe, clutter) : undefined,
  };
}
