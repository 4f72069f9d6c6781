// From a picture to a network's input.
import type { Picture } from '../../picture/frame.js';
import { planeOf, type Size } from '../../picture/resize.js';
import { rgbOf } from '../../picture/rgb.js';
import type { Outline, Values } from './protocol.js';

const USUAL_SIDE = 224;

export interface InputForm {
  readonly size: Size;
  readonly channels: number;
  readonly channelsFirst: boolean;
  readonly bytes: boolean;
}

export interface Normalisation {
  readonly order: 'rgb' | 'bgr';
  readonly mean: readonly number[];
  readonly deviation: readonly number[];
}

/** Throws if the network does not take one picture, of the size that is wanted. */
export function inputFormOf(
  { inputs }: Outline,
  wanted: { readonly width?: number; readonly height?: number },
): InputForm {
  if (inputs.length !== 1) throw new Error(`it has ${inputs.length} inputs, and must have just one, for the picture`);
  const [{ type, shape }] = inputs;
  const place =
    [1, 3].find((axis) => shape[axis] === 3 || shape[axis] === 1) ?? (typeof shape[1] === 'string' ? 1 : undefined);
  if (shape.length !== 4 || !place || (typeof shape[0] === 'number' && shape[0] !== 1))
    throw new Error(
      'its input must be one picture of 1 or 3 channels, as [1, channels, height, width] or [1, height, width, channels]',
    );
  if (type !== 'float32' && type !== 'uint8') throw new Error('its input must be float32 or uint8');
  const [rows, columns] = (['height', 'width'] as const).map((key, i) => {
    const own = shape[(place === 1 ? 2 : 1) + i];
    if (typeof own === 'string') return wanted[key] ?? USUAL_SIDE;
    if ((wanted[key] ?? own) !== own) throw new Error(`features.${key} is ${wanted[key]}, but it takes only ${own}`);
    return own;
  });
  return {
    size: { rows, columns },
    channels: shape[place] === 1 ? 1 : 3,
    channelsFirst: place === 1,
    bytes: type === 'uint8',
  };
}

/** The picture is stretched to the size. Bytes are not normalised. */
export function inputFor(
  picture: Picture,
  form: InputForm,
  { order, mean, deviation }: Normalisation,
): Values<Float32Array | Uint8Array> {
  const { size, channels, channelsFirst, bytes } = form;
  const levels = channels === 1 ? new Uint8ClampedArray(planeOf(picture, size).values) : rgbOf(picture, size).pixels;
  const count = size.rows * size.columns;
  const values = new Float32Array(levels.length);
  for (let channel = 0; channel < channels; channel++) {
    const source = order === 'rgb' ? channel : channels - 1 - channel;
    const [first, stride] = channelsFirst ? [channel * count, 1] : [channel, channels];
    const [centre, spread] = bytes ? [0, 1] : [mean, deviation].map((own) => 255 * own[channel % own.length]);
    for (let i = 0; i < count; i++) values[first + i * stride] = (levels[i * channels + source] - centre) / spread;
  }
  const shape = channelsFirst ? [1, channels, size.rows, size.columns] : [1, size.rows, size.columns, channels];
  return { values: bytes ? new Uint8Array(values) : values, shape };
}
