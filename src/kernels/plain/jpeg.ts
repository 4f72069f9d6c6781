import type { JpegTables, Preview } from '../types.js';

/** Of red, green and blue, and an offset, in 65,536ths. */
const MIXES = [
  [19_595, 38_470, 7471, -128 * 65_536],
  [-11_059, -21_709, 32_768, 0],
  [32_768, -27_439, -5329, 0],
];
/** Cosines have 12 bits after the point, and 7 are dropped between the two passes. */
const BITS = { wave: 12, dropped: 7 };
const UNIT = 2 ** (2 * BITS.wave - BITS.dropped);
const END_OF_BLOCK = 0;
const SIXTEEN_ZEROS = 0xf0;

/** At each place, every frequency. */
const WAVES = new Int32Array(64).map((_, at) => {
  const [x, frequency] = [at >> 3, at & 7];
  const wave = frequency === 0 ? Math.SQRT1_2 : Math.cos(((2 * x + 1) * frequency * Math.PI) / 16);
  return Math.round(wave * 2 ** (BITS.wave - 1));
});

function transform({ width, height, data }: Preview, left: number, top: number, mix: readonly number[]): Int32Array {
  const block = new Int32Array(64);
  for (let y = 0; y < 8; y++) {
    const across = new Int32Array(8);
    for (let x = 0; x < 8; x++) {
      const at = 4 * (Math.min(height - 1, top + y) * width + Math.min(width - 1, left + x));
      const level = (mix[0] * data[at] + mix[1] * data[at + 1] + mix[2] * data[at + 2] + mix[3] + 32_768) >> 16;
      for (let f = 0; f < 8; f++) across[f] += level * WAVES[8 * x + f];
    }
    for (let i = 0; i < 64; i++) block[i] += WAVES[8 * y + (i >> 3)] * (across[i & 7] >> BITS.dropped);
  }
  return block;
}

export function codeJpeg(picture: Preview, { order, steps, codes }: JpegTables, out: Uint8Array): number {
  const state = { length: 0, waiting: 0, bits: 0, means: [0, 0, 0] };

  function put(code: number, bits: number): void {
    state.waiting = (state.waiting << bits) | (code & ((1 << bits) - 1));
    for (state.bits += bits; state.bits >= 8; state.bits -= 8) {
      out[state.length++] = state.waiting >> (state.bits - 8);
      if (out[state.length - 1] === 0xff) out[state.length++] = 0;
    }
  }

  function putSymbol(symbol: number, value = 0): void {
    const size = 32 - Math.clz32(Math.abs(value));
    put(codes[symbol + size] >> 4, (codes[symbol + size] & 15) + 1);
    put(value < 0 ? value - 1 : value, size);
  }

  function putBlock(block: Int32Array, component: number): void {
    const [mean, ...rest] = Array.from(
      order,
      (at, k) => Math.sign(block[at]) * Math.round(Math.abs(block[at]) / (steps[k] * UNIT)),
    );
    putSymbol(0, mean - state.means[component]);
    state.means[component] = mean;
    let zeros = 0;
    for (const value of rest) {
      for (; value !== 0 && zeros > 15; zeros -= 16) putSymbol(256 + SIXTEEN_ZEROS);
      if (value !== 0) putSymbol(256 + 16 * zeros, value);
      zeros = value === 0 ? zeros + 1 : 0;
    }
    if (zeros > 0) putSymbol(256 + END_OF_BLOCK);
  }

  for (let top = 0; top < picture.height; top += 8) {
    for (let left = 0; left < picture.width; left += 8)
      for (const [component, mix] of MIXES.entries()) putBlock(transform(picture, left, top, mix), component);
  }
  put(127, 7);
  return state.length;
}
