import { InputError } from '../../errors.js';

/**
 * 8-bit samples, row by row with no padding. `gray` and `rgb24` (interleaved) run from 0 to 255.
 * `yuv420p` is three planes as video decoders give them: BT.601, with luma from 16 to 235.
 */
export const PIXEL_FORMATS = ['gray', 'rgb24', 'yuv420p'] as const;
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
}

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
