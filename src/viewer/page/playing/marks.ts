// Masks, tracks and zones, drawn over a picture.
import type { Layout, Point, Rule, Sight } from '../../shapes.js';
import { drawTag } from '../parts/surface.js';
import { legible } from '../parts/text.js';
import { hueOf, INK } from '../parts/theme.js';

const OPACITY = { inside: 80, outline: 235 };
const ARROW = { length: 20, head: 6 };

/** From the input's pixels to the canvas's. */
export type Projection = (point: Point) => Point;

/** The same colour as `hsl(hue 100% 60%)`. */
function levelsOf(hue: number): number[] {
  return [0, 8, 4].map((turn) => {
    const sector = (turn + hue / 30) % 12;
    return 255 * (0.6 - 0.4 * Math.max(-1, Math.min(sector - 3, 9 - sector, 1)));
  });
}

/** Each id but 0, tinted and outlined. */
export function maskPicture({ width, height, ids, lengths }: NonNullable<Sight['mask']>): OffscreenCanvas {
  const map = new Float64Array(width * height);
  const picture = new ImageData(width, height);
  const pixels = new Uint32Array(picture.data.buffer);
  const colours = new Map([[0, 0]]);
  for (let run = 0, at = 0; run < ids.length; at += lengths[run++]) {
    const id = ids[run];
    if (!colours.has(id))
      colours.set(id, new Uint32Array(Uint8Array.of(...levelsOf(hueOf(id)), OPACITY.inside).buffer)[0]);
    map.fill(id, at, at + lengths[run]);
    pixels.fill(colours.get(id) ?? 0, at, at + lengths[run]);
  }
  for (let at = width; at < map.length - width; at++) {
    const id = map[at];
    const outline = map[at + 1] !== id || map[at + width] !== id || map[at - 1] === 0 || map[at - width] === 0;
    if (id !== 0 && outline && (at + 1) % width > 1) picture.data[4 * at + 3] = OPACITY.outline;
  }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d')?.putImageData(picture, 0, 0);
  return canvas;
}

export function tracePath(context: CanvasRenderingContext2D, points: readonly Point[]): void {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

/** `sights` end with the frame that is shown, and those before it give the trails. The `chosen` track is white. */
export function drawTracks(
  context: CanvasRenderingContext2D,
  sights: readonly Sight[],
  project: Projection,
  chosen: number | undefined,
): void {
  for (const { track, x0, y0, x1, y1 } of sights.at(-1)?.tracks ?? []) {
    const colour = track === chosen ? 'white' : `hsl(${hueOf(track)} 100% 60%)`;
    const [[left, top], [right, bottom]] = [project([x0, y0]), project([x1, y1])];
    const earlier = sights.flatMap(({ tracks }) => tracks.filter((own) => own.track === track));
    Object.assign(context, { strokeStyle: colour, lineWidth: track === chosen ? 3 : 1.5 });
    tracePath(
      context,
      earlier.map((box) => project([(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2])),
    );
    context.rect(left, top, right - left, bottom - top);
    context.stroke();
    drawTag(context, String(track), left, top, colour);
  }
}

function drawDirection(
  context: CanvasRenderingContext2D,
  [a, b]: readonly Point[],
  direction: Rule['direction'],
): void {
  const signs = { both: [1, -1], 'left-to-right': [1], 'right-to-left': [-1] }[direction ?? 'both'];
  for (const sign of signs) {
    context.save();
    context.translate((a[0] + b[0]) / 2, (a[1] + b[1]) / 2);
    context.rotate(Math.atan2(b[1] - a[1], b[0] - a[0]) + (sign * Math.PI) / 2);
    const { length, head } = ARROW;
    tracePath(context, [
      [0, 0],
      [length, 0],
      [length - head, -head],
      [length, 0],
      [length - head, head],
    ]);
    context.stroke();
    context.restore();
  }
}

export function drawLayout(
  context: CanvasRenderingContext2D,
  { zones, ignore, rules }: Layout,
  project: Projection,
): void {
  function drawShape(name: string, corners: readonly Point[], colour: string): Point[] {
    const points = corners.map(project);
    Object.assign(context, { strokeStyle: colour, fillStyle: `${colour}22`, lineWidth: 2 });
    tracePath(context, points);
    context.closePath();
    context.fill();
    context.stroke();
    drawTag(context, legible(name), ...points[0], colour);
    return points;
  }
  for (const [name, corners] of Object.entries(ignore)) drawShape(name, corners, INK.dim);
  for (const [name, corners] of Object.entries(zones)) drawShape(name, corners, INK.accent);
  for (const [name, { line, direction }] of Object.entries(rules))
    if (line) drawDirection(context, drawShape(name, line, INK.warn), direction);
}
