import { type Bands, LEVELS_A_UNIT } from '../types.js';

// From luma and colour differences (BT.601) to red, green and blue. A colour outside the RGB cube gives a level outside 0 to 255.
export const redOf = (luma: number, _blue: number, red: number): number => luma + 1.402 * red;
export const greenOf = (luma: number, blue: number, red: number): number => luma - 0.344136 * blue - 0.714136 * red;
export const blueOf = (luma: number, blue: number, _red: number): number => luma + 1.772 * blue;

export const clampLevel = (level: number): number => Math.min(255, Math.max(0, level));

function linear(level: number): number {
  const share = clampLevel(level) / 255;
  return share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4;
}

const compressed = (light: number): number => (light > 0.008856 ? Math.cbrt(light) : 7.787 * light + 16 / 116);

export function toLab({ values, width, height }: Bands, out: Float32Array): void {
  const area = width * height;
  for (let i = 0; i < area; i++) {
    const [r, g, b] = [redOf, greenOf, blueOf].map((level) =>
      linear(level(values[i], values[area + i], values[2 * area + i])),
    );
    const x = compressed(0.43395 * r + 0.37621 * g + 0.18984 * b);
    const y = compressed(0.21267 * r + 0.71516 * g + 0.07217 * b);
    const z = compressed(0.01776 * r + 0.10948 * g + 0.87276 * b);
    out[i] = 116 * y - 16;
    out[area + i] = 500 * (x - y);
    out[2 * area + i] = 200 * (y - z);
  }
}

export function toRgb({ values, width, height }: Bands, out: Uint8Array): void {
  const area = width * height;
  for (const [channel, level] of [redOf, greenOf, blueOf, (): number => 0].entries()) {
    for (let i = 0; i < area; i++)
      out[4 * i + channel] = Math.round(clampLevel(level(values[i], values[area + i], values[2 * area + i])));
  }
}

export function packColours({ values }: Bands, out: Int32Array): void {
  const byte = (at: number, zero: number): number => clampLevel(Math.fround(LEVELS_A_UNIT * values[at] + zero));
  for (let i = 0; i < out.length; i++)
    out[i] = byte(i, 0) | (byte(out.length + i, 128) << 8) | (byte(2 * out.length + i, 128) << 16);
}
