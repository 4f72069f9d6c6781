// MSTAR's Phoenix files: a text header, a binary one in whole scenes, and then big-endian magnitudes.
// Chips have float32 and scenes uint16. The phases that follow are not needed.
import { InputError } from '../../errors.js';
import { type Raster, type Store, samplesIn } from './raster.js';

const LONGEST_HEADER = 8192;

export async function openMstar(store: Store): Promise<Raster> {
  const text = Buffer.from(await store.read(0, Math.min(store.size, LONGEST_HEADER))).toString('latin1');
  const field = (name: string, otherwise?: number): number => {
    const value = new RegExp(`${name}=\\s*(\\d+)`).exec(text)?.[1] ?? otherwise;
    if (value === undefined) throw new InputError(`its Phoenix header has no ${name}`);
    return Number(value);
  };
  const nativeLength = field('native_header_length', 0);
  const start = field('PhoenixHeaderLength') + nativeLength;
  const width = field('NumberOfColumns');
  const [type, size] = nativeLength > 0 ? (['uint16', 2] as const) : (['float32', 4] as const);
  return {
    width,
    sceneHeight: field('NumberOfRows'),
    bands: 1,
    scale: 'amplitude',
    read: async (top, height) =>
      samplesIn(await store.read(start + top * width * size, height * width * size), type, true),
  };
}
