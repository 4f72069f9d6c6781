import type { Sharp } from 'sharp';
import { InputError } from '../../errors.js';
import type { Picture } from '../../methods/picture/frame.js';
import { isTiff, TOO_MANY_PIXELS, withImage } from './image.js';

/** A 16-bit TIFF that is this dark but for a few pixels holds 12 bits or fewer, as from an instrument. */
const DARK = { level: 16, share: 0.99 };

async function inColour(image: Sharp): Promise<Picture> {
  const flat = image.flatten({ background: 'white' }).toColourspace('srgb');
  const { data, info } = await flat.raw().toBuffer({ resolveWithObject: true });
  if (info.channels !== 3) throw new Error('bands that are neither grey nor colour are not supported');
  return { width: info.width, height: info.height, format: 'rgb24', pixels: data };
}

function isDark({ pixels }: Picture): boolean {
  let bright = 0;
  for (let i = 0; i < pixels.length; i++) if (pixels[i] >= DARK.level) bright++;
  return bright < (1 - DARK.share) * pixels.length;
}

/** Undefined for a TIFF of measurements, which sharp would clip to black or white, or take a band of for alpha. */
async function asPhotograph(image: Sharp, bytes: Uint8Array): Promise<Picture | undefined> {
  const { depth, hasProfile, hasAlpha } = await image.metadata();
  if (hasAlpha && (await (await import('../raster/tiff.js')).hasExtraBands(bytes))) return undefined;
  if (hasProfile || depth === 'uchar') return inColour(image);
  const picture = depth === 'ushort' ? await inColour(image) : undefined;
  return picture && !isDark(picture) ? picture : undefined;
}

/** Upright, in sRGB, and on white where it is transparent. */
export async function decodeImage(bytes: Uint8Array): Promise<Picture> {
  if (!isTiff(bytes)) return withImage(bytes, inColour);
  const outcome = await withImage(bytes, (image) => asPhotograph(image, bytes)).catch((error: Error) => error);
  if (outcome && !(outcome instanceof Error)) return outcome;
  if (outcome?.message === TOO_MANY_PIXELS) throw outcome;
  const { pictureOfTiff } = await import('../raster/tiff-picture.js');
  return pictureOfTiff(bytes).catch((error: unknown) => {
    throw error instanceof InputError ? error : (outcome ?? error);
  });
}
