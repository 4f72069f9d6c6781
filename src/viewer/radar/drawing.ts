// A scene's tiles and chips.
import { colourOf } from '../../methods/regions/overlay.js';
import { encodePixels } from '../media/pictures.js';
import type { Box, Size } from '../shapes.js';
import type { Backscatter } from './backscatter.js';
import type { Regions } from './regions.js';
import type { Window } from './window.js';

const TILE = 256;
const CHIP = { least: 48, most: 128, margin: 1.5 };
/** In one colour, outlines leave the targets' frames to stand out. */
const OUTLINE = { colour: [80, 220, 255], opacity: 190 };
const TINT = 22;

/** At `level`, a sample stands for 2^level pixels a side. Tiles at the edges are smaller. */
export function tileWindow(scene: Size, level: number, column: number, row: number): Window | undefined {
  const step = 2 ** level;
  const [x0, y0] = [column, row].map((place) => place * TILE * step);
  const [width, height] = [scene.width - x0, scene.height - y0].map((left) => Math.min(TILE, Math.ceil(left / step)));
  return width > 0 && height > 0 ? { x0, y0, step, width, height } : undefined;
}

export async function drawBackscatter(
  { range: [dark, bright], intensityIn }: Backscatter,
  window: Window,
): Promise<Buffer> {
  const intensities = await intensityIn(window);
  const levels = new Uint8ClampedArray(intensities.length);
  // The fourth root lies between amplitude, which hides the sea, and decibels, which drown targets in its speckle.
  const [low, high] = [dark, bright].map((end) => Math.sqrt(Math.sqrt(end)));
  for (let i = 0; i < levels.length; i++)
    levels[i] = (255 * (Math.sqrt(Math.sqrt(intensities[i])) - low)) / (high - low);
  return encodePixels(new Uint8Array(levels.buffer), window, 'png');
}

/** Each region tinted and outlined, and the rest clear. */
export function drawRegions(regions: Regions, window: Window, lambda: number): Promise<Buffer> {
  const { width, height } = window;
  // From afar there are so many that they would hide the scene.
  const line = [...OUTLINE.colour, OUTLINE.opacity / Math.max(1, Math.log2(window.step) - 1)];
  const stride = width + 1;
  const ids = regions.idsIn({ ...window, width: stride, height: height + 1 }, lambda);
  const pixels = new Uint8Array(4 * width * height);
  const colours = new Map<number, number[]>();
  for (let y = 0, out = 0; y < height; y++) {
    for (let at = y * stride; at < y * stride + width; at++, out += 4) {
      const id = ids[at];
      if (id === 0) continue;
      const colour = colours.get(id) ?? [...colourOf(id), TINT];
      colours.set(id, colour);
      const outline = ids[at + 1] !== id || (ids[at + stride] !== id && ids[at + stride] !== 0);
      for (let i = 0; i < 4; i++) pixels[out + i] = (outline ? line : colour)[i];
    }
  }
  return encodePixels(pixels, window, 'png');
}

/** A square around a target, from black to its own brightest, since most targets are white in the scene's stretch. */
export async function drawChip(backscatter: Backscatter, scene: Size, { x0, y0, x1, y1 }: Box): Promise<Buffer> {
  const side = Math.max(CHIP.least, Math.ceil(CHIP.margin * Math.max(x1 - x0, y1 - y0)));
  const step = Math.ceil(side / CHIP.most);
  const start = (middle: number, length: number): number =>
    Math.max(0, Math.min(length - side, Math.round(middle - side / 2)));
  const count = Math.ceil(side / step);
  const window = {
    x0: start((x0 + x1) / 2, scene.width),
    y0: start((y0 + y1) / 2, scene.height),
    step,
    width: count,
    height: count,
  };
  const intensities = await backscatter.intensityIn(window);
  const [dark] = backscatter.range;
  const brightest = intensities.reduce((most, value) => Math.max(most, value || 0), 2 * dark);
  return drawBackscatter({ ...backscatter, range: [dark, brightest], intensityIn: async () => intensities }, window);
}
