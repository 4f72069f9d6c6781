import type { Sharp } from 'sharp';
import { causeOf, InputError } from '../../errors.js';
import { LIMITS } from '../limits.js';

export const TOO_MANY_PIXELS = `the image has more than ${LIMITS.pixels} pixels`;

const TIFF = /^(II[*+]\0|MM\0[*+])/;
const SIGNATURES = [/^\xff\xd8\xff/, /^\x89PNG/, /^RIFF.{4}WEBP/s, TIFF, /^.{4}ftypavif/s];
/** How many of a file's first bytes `isImage` needs. */
export const SIGNATURE_LENGTH = 12;

/** Whether the bytes start a JPEG, PNG, WebP, TIFF or AVIF. sharp is given nothing else. */
export function isImage(bytes: Uint8Array): boolean {
  const head = String.fromCharCode(...bytes.subarray(0, SIGNATURE_LENGTH));
  return SIGNATURES.some((signature) => signature.test(head));
}

export const isTiff = (bytes: Uint8Array): boolean => TIFF.test(String.fromCharCode(...bytes.subarray(0, 4)));

let loading: Promise<typeof import('sharp').default> | undefined;
let leave = async (): Promise<void> => undefined;

/** Has this thread wait for `ask` before it first loads sharp. */
export function askBeforeSharp(ask: () => Promise<void>): void {
  leave = ask;
}

export function loadSharp(): NonNullable<typeof loading> {
  loading ??= leave().then(async () => {
    const { default: sharp } = await import('sharp');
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
    const image = sharp(bytes, { failOn: 'error', limitInputPixels: LIMITS.pixels, autoOrient: true });
    return await use(image);
  } catch (error) {
    const cause = causeOf(error).split('; ')[0];
    if (/pixel limit/.test(cause)) throw new InputError(TOO_MANY_PIXELS);
    const unusual = /not configured|not supported|unsupported|out of range/.test(cause);
    throw new InputError(
      `the image is ${unusual ? 'of a kind that is not supported' : 'cut off or damaged'} (${cause})`,
    );
  }
}

/** Reads only the file's header. Any other fault is left for the decoder to find. */
export async function checkPixels(path: string): Promise<void> {
  const image = (await loadSharp())(path, { limitInputPixels: false });
  const header = await image.metadata().catch(() => undefined);
  if (header && header.width * header.height > LIMITS.pixels) throw new InputError(TOO_MANY_PIXELS);
}
