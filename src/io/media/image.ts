import type { Sharp } from 'sharp';
import { causeOf, InputError } from '../../errors.js';
import type { Picture } from '../../methods/picture/frame.js';

/** 16384 x 16384: eight times an 8K frame. */
export const MAX_PIXELS = 2 ** 28;

const SIGNATURES = [/^\xff\xd8\xff/, /^\x89PNG/, /^RIFF.{4}WEBP/s, /^II[*+]\0/, /^MM\0[*+]/, /^.{4}ftypavif/s];
/** How many of a file's first bytes `isImage` needs. */
export const SIGNATURE_LENGTH = 12;

/** Whether the bytes start a JPEG, PNG, WebP, TIFF or AVIF. sharp is given nothing else. */
export function isImage(bytes: Uint8Array): boolean {
  const head = String.fromCharCode(...bytes.subarray(0, SIGNATURE_LENGTH));
  return SIGNATURES.some((signature) => signature.test(head));
}

let loading: Promise<typeof import('sharp').default> | undefined;

export function loadSharp(): NonNullable<typeof loading> {
  loading ??= import('sharp').then(({ default: sharp }) => {
    // Every image is read once, and the worker threads already fill the cores.
    sharp.cache(false);
    sharp.concurrency(1);
    return sharp;
  });
  return loading;
}

/** Gives `use` the image upright, and turns whatever goes wrong to an InputError. */
export async function withImage<Out>(bytes: Uint8Array, use: (image: Sharp) => Promise<Out>): Promise<Out> {
  if (!isImage(bytes)) throw new InputError('it is not a JPEG, PNG, WebP, TIFF or AVIF image');
  const sharp = await loadSharp();
  try {
    const image = sharp(bytes, { failOn: 'error', limitInputPixels: MAX_PIXELS, autoOrient: true });
    return await use(image);
  } catch (error) {
    const cause = causeOf(error).split('; ')[0];
    if (/pixel limit/.test(cause)) throw new InputError(`the image has more than ${MAX_PIXELS} pixels`);
    const unusual = /not configured|not supported|unsupported|out of range/.test(cause);
    throw new InputError(
      `the image is ${unusual ? 'of a kind that is not supported' : 'cut off or damaged'} (${cause})`,
    );
  }
}

const inColour = (image: Sharp): Sharp => image.flatten({ background: 'white' }).toColourspace('srgb');

export async function decodeImage(bytes: Uint8Array): Promise<Picture> {
  const { data, info } = await withImage(bytes, (image) => inColour(image).raw().toBuffer({ resolveWithObject: true }));
  if (info.channels !== 3) throw new InputError('the image has bands that are neither grey nor colour');
  return { width: info.width, height: info.height, format: 'rgb24', pixels: data };
}
