// Baseline JPEG (ITU T.81) for thumbnails. Operators are synchronous, which sharp is not, and the synchronous
// libraries take longer to set themselves up for a picture than `watch` takes for several frames.
import type { Matrix } from '../../kernels/types.js';
import { productInto, zeros } from '../maths/matrix.js';
import { indices } from '../maths/vector.js';

/** Red, green, blue and an unused byte for each pixel. */
export interface Preview {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

const diagonalOf = (at: number): number => (at >> 3) + (at & 7);
const ZIGZAG = indices(64).sort((a, b) => diagonalOf(a) - diagonalOf(b) || (diagonalOf(a) % 2 === 1 ? a - b : b - a));
const STEPS = ZIGZAG.map((at) => 7 + 4 * diagonalOf(at));
const COMPONENTS = [
  [0.299, 0.587, 0.114, -128],
  [-0.168736, -0.331264, 0.5, 0],
  [0.5, -0.418688, -0.081312, 0],
];
const END_OF_BLOCK = 0;
const SIXTEEN_ZEROS = 0xf0;

interface Huffman {
  readonly segment: number[];
  /** For each symbol, its code and its length. */
  readonly codes: [number, number][];
}

/** `counts` are of the codes of each length from 1, and `symbols` start with the commonest. */
function huffman(counts: readonly number[], symbols: readonly number[]): Huffman {
  const codes: Huffman['codes'] = [];
  for (let length = 1, code = 0, next = 0; length <= 16; length++, code *= 2) {
    for (let i = 0; i < counts[length - 1]; i++) codes[symbols[next++]] = [code++, length];
  }
  return { segment: [...counts, ...symbols], codes };
}

/** A symbol is a run of zeros and then the bits of a value. */
const rarity = (symbol: number): number => (symbol === END_OF_BLOCK ? 0 : (1 + (symbol >> 4)) * (symbol & 15 || 2));
const AC_SYMBOLS = indices(256).filter(
  (own) => ((own & 15) > 0 && (own & 15) <= 10) || own === END_OF_BLOCK || own === SIXTEEN_ZEROS,
);
const DC = huffman([0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], indices(12));
const AC = huffman(
  [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
  AC_SYMBOLS.sort((a, b) => rarity(a) - rarity(b)),
);

const waveAt = (frequency: number, x: number): number =>
  (frequency === 0 ? Math.SQRT1_2 : Math.cos(((2 * x + 1) * frequency * Math.PI) / 16)) / 2;

let transform: Matrix | undefined;

/** From a block's pixels to its cosine coefficients, in zigzag order and in units of their steps. */
function makeTransform(): Matrix {
  const matrix = zeros(64, 64);
  for (let i = 0; i < matrix.values.length; i++) {
    const [pixel, k] = [i >> 6, i & 63];
    matrix.values[i] = (waveAt(ZIGZAG[k] & 7, pixel & 7) * waveAt(ZIGZAG[k] >> 3, pixel >> 3)) / STEPS[k];
  }
  return matrix;
}

/** A row for each block's luma, and one for each of its colour differences. The picture's edges repeat. */
function blocksOf({ width, height, data }: Preview): Matrix {
  const [across, down] = [Math.ceil(width / 8), Math.ceil(height / 8)];
  const blocks = zeros(3 * across * down, 64);
  const { values } = blocks;
  for (const [component, [red, green, blue, offset]] of COMPONENTS.entries()) {
    for (let y = 0; y < 8 * down; y++) {
      const from = 4 * width * Math.min(height - 1, y);
      const to = 64 * (3 * across * (y >> 3) + component) + 8 * (y & 7);
      for (let x = 0; x < 8 * across; x++) {
        const at = from + 4 * Math.min(width - 1, x);
        values[to + 3 * 64 * (x >> 3) + (x & 7)] = red * data[at] + green * data[at + 1] + blue * data[at + 2] + offset;
      }
    }
  }
  return blocks;
}

export function jpegOf(picture: Preview): Uint8Array {
  const { width, height } = picture;
  const pair = (value: number): number[] => [value >> 8, value & 255];
  const segment = (marker: number, body: readonly number[]): number[] => [
    0xff,
    marker,
    ...pair(body.length + 2),
    ...body,
  ];
  const bytes = [
    ...[0xff, 0xd8, ...segment(0xe0, [...Buffer.from('JFIF\0'), 1, 1, 0, 0, 1, 0, 1, 0, 0])],
    ...segment(0xdb, [0, ...STEPS]),
    ...segment(0xc0, [8, ...pair(height), ...pair(width), 3, ...[1, 2, 3].flatMap((id) => [id, 0x11, 0])]),
    ...segment(0xc4, [0, ...DC.segment, 0x10, ...AC.segment]),
    ...segment(0xda, [3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
  ];
  let waiting = 0;
  let count = 0;
  function put(code: number, length: number): void {
    waiting = (waiting << length) | (code & ((1 << length) - 1));
    for (count += length; count >= 8; count -= 8) {
      const byte = (waiting >> (count - 8)) & 255;
      bytes.push(byte);
      if (byte === 0xff) bytes.push(0);
    }
  }
  function putValue({ codes }: Huffman, skipped: number, value: number): void {
    const size = 32 - Math.clz32(Math.abs(value));
    const code = codes[16 * skipped + size];
    put(code[0], code[1]);
    put(value < 0 ? value - 1 : value, size);
  }
  const blocks = blocksOf(picture);
  const coefficients = new Float32Array(blocks.values.length);
  transform ??= makeTransform();
  productInto(coefficients, blocks, transform);
  const means = [0, 0, 0];
  for (let block = 0; block < blocks.rows; block++) {
    const component = block % 3;
    const mean = Math.round(coefficients[64 * block]);
    putValue(DC, 0, mean - means[component]);
    means[component] = mean;
    let skipped = 0;
    for (let k = 1; k < 64; k++, skipped++) {
      const value = Math.round(coefficients[64 * block + k]);
      if (value === 0) continue;
      for (; skipped > 15; skipped -= 16) putValue(AC, 15, 0);
      putValue(AC, skipped, value);
      skipped = -1;
    }
    if (skipped > 0) putValue(AC, 0, 0);
  }
  put(127, 7);
  bytes.push(0xff, 0xd9);
  return new Uint8Array(bytes);
}
