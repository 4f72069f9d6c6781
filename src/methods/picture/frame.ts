import { InputError } from '../../errors.js';

/**
 * 8-bit samples, row by row with no padding. `gray` and `rgb24` (interleaved) run from 0 to 255.
 * `yuv420p` is three planes as video decoders give them: BT.601, with luma from 16 to 235.
 */
const PIXEL_FORMATS = ['gray', 'rgb24', 'yuv420p'] as const;
export type PixelFormat = (typeof PIXEL_FORMATS)[number];

export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly format: PixelFormat;
  readonly pixels: Uint8Array;
}

export interface Frame extends Picture {
  /** Its number in its stream, from 0. */
  readonly index: number;
  /** Seconds since the stream began. */
  readonly time: number;
  /** Milliseconds since 1970 UTC, where the source gives a time of day. */
  readonly timestamp?: number;
  /** The sound since the frame before, in one channel at 16 kHz. Absent unless it was asked for, and there is some. */
  readonly sound?: Int16Array;
}

export const SOUND_RATE = 16_000;

export function pictureBytes({ width, height, format }: Omit<Picture, 'pixels'>): number {
  if (format === 'yuv420p') return width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2);
  return width * height * (format === 'rgb24' ? 3 : 1);
}

export function checkPicture(picture: Picture): void {
  const { width, height, format, pixels } = picture;
  if (!PIXEL_FORMATS.includes(format)) {
    throw new InputError(`"${format}" is not a pixel format; use ${PIXEL_FORMATS.join(', ')}`);
  }
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw new InputError(`${width}x${height} is not a picture size`);
  }
  if (pixels.length !== pictureBytes(picture)) {
    throw new InputError(`${width}x${height} ${format} takes ${pictureBytes(picture)} bytes, not ${pixels.length}`);
  }
}

/** Left for right. */
export function mirrored(picture: Picture): Picture {
  const { width, height, format } = picture;
  const pixels = new Uint8Array(picture.pixels);
  const bytes = format === 'rgb24' ? 3 : 1;
  for (let at = 0; at < pixels.length; ) {
    const length = at < width * height * bytes ? width * bytes : Math.ceil(width / 2);
    const row = pixels.subarray(at, at + length).reverse();
    for (let i = 0; bytes === 3 && i < length; i += 3) {
      const blue = row[i];
      row[i] = row[i + 2];
      row[i + 2] = blue;
    }
    at += length;
  }
  return { width, height, format, pixels };
}
