import { InputError } from '../../errors.js';
import type { Georeference } from './georeference.js';

export const SCALES = ['amplitude', 'intensity', 'db'] as const;
export type Scale = (typeof SCALES)[number];

export type Samples =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** What all the strips of a scene share. */
export interface SceneLayout {
  readonly width: number;
  /** Polarisations. */
  readonly bands: number;
  /** Whether each sample is a real and an imaginary part. */
  readonly complex?: boolean;
  /** What the samples are, where the source says so. */
  readonly scale?: Scale;
  /** The value of samples that hold no data. NaN always is one. */
  readonly noData?: number;
  readonly georeference?: Georeference;
  /** Rows before this one are not expected, as when a scene is taken up in the middle. */
  readonly firstRow?: number;
  /** Rows in the whole scene, where that is known. */
  readonly sceneHeight?: number;
}

/** Some whole rows of a radar scene. */
export interface Strip extends SceneLayout {
  /** Its first row's number in the scene. Without it, it follows the strip before. */
  readonly top?: number;
  readonly height: number;
  /** Row by row, with each pixel's bands side by side. */
  readonly samples: Samples;
  /** Seconds since the scene began. */
  readonly time?: number;
  /** Milliseconds since 1970 UTC. */
  readonly timestamp?: number;
}

/** Rows are numbered in 32 bits, and the widest scenes have under a tenth of these columns. */
const LARGEST = { width: 2 ** 18, height: 2 ** 30, bands: 64 };

export function samplesInRow({ width, bands, complex }: SceneLayout): number {
  return width * bands * (complex ? 2 : 1);
}

export function checkSize(size: Pick<Strip, 'width' | 'height' | 'bands'>): void {
  for (const key of ['width', 'height', 'bands'] as const) {
    if (!Number.isInteger(size[key]) || size[key] < 1 || size[key] > LARGEST[key]) {
      throw new InputError(`its ${key} must be from 1 to ${LARGEST[key]}, not ${size[key]}`);
    }
  }
}

export function checkStrip(strip: Strip): void {
  checkSize(strip);
  const { top = 0, width, height, bands, samples } = strip;
  if (!Number.isInteger(top) || top < 0 || top > LARGEST.height) throw new InputError(`${top} is not a row's number`);
  const wanted = height * samplesInRow(strip);
  if (samples.length !== wanted) {
    throw new InputError(`${width}x${height}x${bands} takes ${wanted} samples, not ${samples.length}`);
  }
}
