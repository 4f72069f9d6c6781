// Pixels as the JPEGs and PNGs that a browser shows.
import { loadSharp } from '../../io/media/image.js';
import { componentsOf } from '../../methods/picture/bands.js';
import type { Picture } from '../../methods/picture/frame.js';
import { overlay } from '../../methods/regions/overlay.js';
import type { Size } from '../shapes.js';

const QUALITY = 85;

/** At most `side` pixels either way, with its shape kept. */
export function fitted({ width, height }: Size, side: number): Size {
  const scale = Math.min(1, side / Math.max(width, height));
  return { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
}

export async function encodePixels(
  pixels: Uint8Array,
  { width, height }: Size,
  format: 'jpeg' | 'png',
): Promise<Buffer> {
  const channels = (pixels.length / (width * height)) as 1 | 3 | 4;
  const image = (await loadSharp())(pixels, { raw: { width, height, channels } });
  return (format === 'png' ? image.png({ compressionLevel: 1 }) : image.jpeg({ quality: QUALITY })).toBuffer();
}

export function jpegOfPicture(picture: Picture, size: Size): Promise<Buffer> {
  return encodePixels(overlay(componentsOf(picture, size), undefined), size, 'jpeg');
}
