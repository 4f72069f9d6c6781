// Blobs that are no object. An object has an outline in the frame. The place where one stood has its outline
// in the background instead, and a pool of light has none in either. Of a hard shadow only a thin, dim rim is left.
import type { Bands } from '../../kernels/types.js';
import { areaOf, boxOf, type Run } from '../detection/blobs.js';

/** From the outline to the two pixels that are compared. */
const INSIDE = 2;
const OUTSIDE = 2;
/** The frame's outline over the background's, below which a blob is a ghost. */
const GHOST = 0.6;
/** The change's step at the outline over its mean, below which a blob is light. */
const SOFT = 0.3;
/** Tape, wires and twigs flutter in blobs of under so many pixels' thickness, and this many times as long. */
const THIN = { thickness: 4.5, length: 4 };
/** Compression leaves small blotches, whose pixels differ by under so many levels in all three bands together. */
const BLOTCH = { area: 200, levels: 20 };
/** A rim is at most so many pixels thick, and this share of it is darkened, by no more than to this. */
const RIM = { thickness: 3, share: 0.75, darkest: 0.65 };

/** The correlation of the slopes in a blob with the background's, from which it is the same ground in another light. */
const SEE_THROUGH = 0.7;

function likenessOf(runs: readonly Run[], now: Float32Array, model: Float32Array, width: number): number {
  let both = 0;
  let present = 1;
  let usual = 1;
  for (const { y, x0, x1 } of runs) {
    for (let at = y * width + x0; at + 2 < y * width + x1; at++) {
      const a = now[at + 2] - now[at];
      const b = model[at + 2] - model[at];
      both += a * b;
      present += a * a;
      usual += b * b;
    }
  }
  return both / Math.sqrt(present * usual);
}

/** A phantom is a fault of the background, and a rim will pass. What is thin is shown, but also learned, so it fades unless it moves on. */
export function natureOf(
  runs: readonly Run[],
  mask: Uint8Array,
  { values: now, width, height }: Bands,
  model: Float32Array,
): 'object' | 'thin' | 'phantom' | 'rim' | 'blotch' {
  const area = width * height;
  let inFrame = 0;
  let inBackground = 0;
  let steps = 0;
  let count = 0;
  let change = 0;
  let dim = 0;
  function cross(inner: number, outer: number): void {
    for (let band = 0; band < 3 * area; band += area) {
      const present = now[band + inner] - now[band + outer];
      const usual = model[band + inner] - model[band + outer];
      inFrame += Math.abs(present);
      inBackground += Math.abs(usual);
      steps += (present - usual) * Math.sign(now[band + inner] - model[band + inner]);
    }
    count++;
  }
  for (const { y, x0, x1 } of runs) {
    const row = y * width;
    if (x0 >= OUTSIDE) cross(row + Math.min(x0 + INSIDE, x1 - 1), row + x0 - OUTSIDE);
    if (x1 + OUTSIDE <= width) cross(row + Math.max(x1 - 1 - INSIDE, x0), row + x1 - 1 + OUTSIDE);
    for (let at = row + x0; at < row + x1; at++) {
      for (let own = at; own < 3 * area; own += area) change += Math.abs(now[own] - model[own]);
      if (now[at] < model[at] && now[at] > RIM.darkest * model[at]) dim++;
      if (y < OUTSIDE || y >= height - OUTSIDE) continue;
      if (!mask[at - width]) cross(at + INSIDE * width, at - OUTSIDE * width);
      if (!mask[at + width]) cross(at - INSIDE * width, at + OUTSIDE * width);
    }
  }
  const size = areaOf(runs);
  if (2 * size < RIM.thickness * count && dim > RIM.share * size) return 'rim';
  if (size < BLOTCH.area && change < BLOTCH.levels * size) return 'blotch';
  if (likenessOf(runs, now, model, width) > SEE_THROUGH) return 'phantom';
  if (count > 0 && (inFrame < GHOST * inBackground || steps / count < (SOFT * change) / size)) return 'phantom';
  const { x0, y0, x1, y1 } = boxOf(runs);
  const length = Math.max(x1 - x0, y1 - y0);
  // Anything is thin as it enters the frame.
  const whole = x0 > 0 && y0 > 0 && x1 < width && y1 < height;
  return whole && size < length * Math.min(THIN.thickness, length / THIN.length) ? 'thin' : 'object';
}
