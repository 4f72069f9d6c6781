// Zones, lines and tracks, drawn into interleaved RGB bytes.
import type { Box } from '../detection/blobs.js';
import { colourOf } from '../regions/overlay.js';
import { distance, type Point, sidesOf } from './geometry.js';
import type { Layout } from './rules.js';

export interface Canvas {
  readonly pixels: Uint8Array;
  readonly width: number;
  readonly height: number;
}

export interface DrawnTrack extends Box {
  readonly id: number;
  /** Where its centre has lately been. */
  readonly trail: readonly Point[];
}

const COLOURS = { zone: [255, 220, 0], ignored: [140, 140, 140], line: [0, 230, 255] };

function stroke({ pixels, width, height }: Canvas, [a, b]: readonly Point[], colour: readonly number[]): void {
  const thickness = Math.max(1, Math.round(width / 400));
  const steps = Math.max(1, Math.ceil(distance(a, b)));
  for (let step = 0; step <= steps; step++) {
    const [x, y] = [width, height].map((side, axis) =>
      Math.max(0, Math.min(side - thickness, Math.round(a[axis] + ((b[axis] - a[axis]) * step) / steps))),
    );
    for (let i = 0; i < thickness ** 2; i++) {
      const at = 3 * ((y + Math.floor(i / thickness)) * width + x + (i % thickness));
      if (at < pixels.length) pixels.set(colour, at);
    }
  }
}

export function drawLayout(canvas: Canvas, { zones, ignore, rules }: Layout): void {
  for (const side of Object.values(ignore).flatMap(sidesOf)) stroke(canvas, side, COLOURS.ignored);
  for (const side of Object.values(zones).flatMap(sidesOf)) stroke(canvas, side, COLOURS.zone);
  for (const { line } of Object.values(rules)) if (line) stroke(canvas, line, COLOURS.line);
}

export function drawTracks(canvas: Canvas, tracks: readonly DrawnTrack[]): void {
  for (const { id, x0, y0, x1, y1, trail } of tracks) {
    const sides = [
      ...sidesOf([
        [x0, y0],
        [x1, y0],
        [x1, y1],
        [x0, y1],
      ]),
      ...sidesOf(trail).slice(0, -1),
    ];
    for (const side of sides) stroke(canvas, side, colourOf(id));
  }
}
