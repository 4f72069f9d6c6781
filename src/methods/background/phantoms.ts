// Blobs that are no object. An object has an outline in the frame. The place where one stood has its outline
// in the background instead, and a pool of light has none in either. Of a hard shadow only a thin, dim rim is left.
import { kernels } from '../../kernels/load.js';
import { type Bands, BLOB_TRAITS } from '../../kernels/types.js';
import { areaOf, boxOf, packRuns, type Run } from '../detection/blobs.js';

/** The frame's outline over the background's, below which a blob is a ghost. */
const GHOST = 0.6;
/** The change's step at the outline over its mean, below which a blob is light. */
const SOFT = 0.3;
/** Tape, wires and twigs flutter in blobs of under so many pixels' thickness, and this many times as long. */
const THIN = { thickness: 4.5, length: 4 };
/** Compression leaves small blotches, whose pixels differ by under so many levels in all three bands together. */
const BLOTCH = { area: 200, levels: 20 };
/** A rim is at most so many pixels thick, and this share of it is dimmed. */
const RIM = { thickness: 3, share: 0.75 };

/** The correlation of the slopes in a blob with the background's, from which it is the same ground in another light. */
const SEE_THROUGH = 0.7;

const TRAITS = new Float64Array(BLOB_TRAITS);

/** A phantom is a fault of the background, and a rim will pass. What is thin is shown, but also learned, so it fades unless it moves on. */
export function natureOf(
  runs: readonly Run[],
  mask: Uint8Array,
  frame: Bands,
  model: Float32Array,
): 'object' | 'thin' | 'phantom' | 'rim' | 'blotch' {
  const { width, height } = frame;
  kernels().measureBlob(packRuns(runs), mask, frame, model, TRAITS);
  const [inFrame, inBackground, steps, count, change, dim, likeness] = TRAITS;
  const size = areaOf(runs);
  if (2 * size < RIM.thickness * count && dim > RIM.share * size) return 'rim';
  if (size < BLOTCH.area && change < BLOTCH.levels * size) return 'blotch';
  if (likeness > SEE_THROUGH) return 'phantom';
  if (count > 0 && (inFrame < GHOST * inBackground || steps / count < (SOFT * change) / size)) return 'phantom';
  const { x0, y0, x1, y1 } = boxOf(runs);
  const length = Math.max(x1 - x0, y1 - y0);
  // Anything is thin as it enters the frame.
  const whole = x0 > 0 && y0 > 0 && x1 < width && y1 < height;
  return whole && size < length * Math.min(THIN.thickness, length / THIN.length) ? 'thin' : 'object';
}
