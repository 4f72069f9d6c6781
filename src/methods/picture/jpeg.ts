// Baseline JPEG (ITU T.81) for thumbnails. Operators are synchronous, which sharp is not, and the synchronous
// libraries take longer to set themselves up for a picture than `watch` takes for several frames.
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
const COSINES = Float32Array.from(
  indices(64),
  (at) => (at < 8 ? Math.SQRT1_2 : Math.cos(((2 * (at & 7) + 1) * (at >> 3) * Math.PI) / 16)) / 2,
);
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

/** Transforms the rows, and turns them to columns. */
function transformInto(out: Float32Array, block: Float32Array): void {
  for (let at = 0; at < 64; at++) {
    let total = 0;
    for (let x = 0, row = 8 * (at & 7), wave = at & 56; x < 8; x++) total += block[row + x] * COSINES[wave + x];
    out[at] = total;
  }
}

/** The picture's edges repeat. */
function readBlock(
  block: Float32Array,
  { width, height, data }: Preview,
  left: number,
  top: number,
  [red, green, blue, offset]: readonly number[],
): void {
  for (let i = 0; i < 64; i++) {
    const at = 4 * (Math.min(height - 1, top + (i >> 3)) * width + Math.min(width - 1, left + (i & 7)));
    block[i] = red * data[at] + green * data[at + 1] + blue * data[at + 2] + offset;
  }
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
  function putValue({ codes }: Huffman, zeros: number, value: number): void {
    const size = 32 - Math.clz32(Math.abs(value));
    const code = codes[16 * zeros + size];
    put(code[0], code[1]);
    put(value < 0 ? value - 1 : value, size);
  }
  const [block, turned] = [new Float32Array(64), new Float32Array(64)];
  const means = [0, 0, 0];
  const across = Math.ceil(width / 8);
  for (let i = 0; i < 3 * across * Math.ceil(height / 8); i++) {
    const [place, component] = [Math.floor(i / 3), i % 3];
    readBlock(block, picture, 8 * (place % across), 8 * Math.floor(place / across), COMPONENTS[component]);
    transformInto(turned, block);
    transformInto(block, turned);
    const mean = Math.round(block[0] / STEPS[0]);
    putValue(DC, 0, mean - means[component]);
    means[component] = mean;
    let zeros = 0;
    for (let k = 1; k < 64; k++, zeros++) {
      const value = Math.round(block[ZIGZAG[k]] / STEPS[k]);
      if (value === 0) continue;
      for (; zeros > 15; zeros -= 16) putValue(AC, 15, 0);
      putValue(AC, zeros, value);
      zeros = -1;
    }
    if (zeros > 0) putValue(AC, 0, 0);
  }
  put(127, 7);
  return Uint8Array.from([...bytes, 0xff, 0xd9]);
}
