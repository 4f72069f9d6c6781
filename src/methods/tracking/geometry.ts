// Boxes, lines and polygons in a picture, where y runs down.
import type { Box, Run } from '../detection/blobs.js';

export type Point = readonly [number, number];

export const centreOf = ({ x0, y0, x1, y1 }: Box): Point => [(x0 + x1) / 2, (y0 + y1) / 2];
export const boxArea = ({ x0, y0, x1, y1 }: Box): number => Math.max(0, x1 - x0) * Math.max(0, y1 - y0);
export const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

export function moved({ x0, y0, x1, y1 }: Box, dx: number, dy: number): Box {
  return { x0: x0 + dx, y0: y0 + dy, x1: x1 + dx, y1: y1 + dy };
}

export function grown({ x0, y0, x1, y1 }: Box, by: number): Box {
  return { x0: x0 - by, y0: y0 - by, x1: x1 + by, y1: y1 + by };
}

/** It has no area if they don't meet. */
export function common(a: Box, b: Box): Box {
  return { x0: Math.max(a.x0, b.x0), y0: Math.max(a.y0, b.y0), x1: Math.min(a.x1, b.x1), y1: Math.min(a.y1, b.y1) };
}

/** Above 0 on the right hand of someone who walks from a to b. */
export function sideOf([a, b]: readonly Point[], [x, y]: Point): number {
  return ((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])) / (distance(a, b) || 1);
}

export function crosses(first: readonly Point[], second: readonly Point[]): boolean {
  return (
    sideOf(first, second[0]) * sideOf(first, second[1]) < 0 && sideOf(second, first[0]) * sideOf(second, first[1]) <= 0
  );
}

export const sidesOf = (polygon: readonly Point[]): Point[][] =>
  polygon.map((corner, i) => [corner, polygon[(i + 1) % polygon.length]]);

/** Where the sides cut a level line, from the left. */
function cutsAt(polygon: readonly Point[], y: number): number[] {
  return sidesOf(polygon)
    .filter(([a, b]) => a[1] > y !== b[1] > y)
    .map(([a, b]) => a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]))
    .sort((a, b) => a - b);
}

export const contains = (polygon: readonly Point[], [x, y]: Point): boolean =>
  cutsAt(polygon, y).filter((cut) => cut > x).length % 2 === 1;

export function polygonArea(polygon: readonly Point[]): number {
  return Math.abs(sidesOf(polygon).reduce((total, [a, b]) => total + a[0] * b[1] - a[1] * b[0], 0)) / 2;
}

/** The pixels whose centres are inside, once the polygon is divided by `scale`. */
export function runsInside(polygon: readonly Point[], scale: Point, height: number): Run[] {
  const runs: Run[] = [];
  for (let y = 0; y < height; y++) {
    const cuts = cutsAt(polygon, (y + 0.5) * scale[1]).map((cut) => Math.round(cut / scale[0]));
    for (let i = 0; i < cuts.length; i += 2) if (cuts[i + 1] > cuts[i]) runs.push({ y, x0: cuts[i], x1: cuts[i + 1] });
  }
  return runs;
}

/** Andrew's monotone chain. */
export function hullOf(points: readonly Point[]): Point[] {
  const ordered = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [ordered, [...ordered].reverse()].flatMap((way) => {
    const chain: Point[] = [];
    for (const point of way) {
      while (chain.length > 1 && sideOf(chain.slice(-2), point) <= 1e-9) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
}
