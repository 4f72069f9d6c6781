// Baseline JPEG (ITU T.81) for thumbnails. Operators are synchronous, which sharp is not, and the synchronous
// libraries take longer to set themselves up for a picture than `watch` takes for several frames.
import { kernels } from '../../kernels/load.js';
import { type JpegTables, mostJpegBytes, type Preview } from '../../kernels/types.js';
import { indices } from '../maths/vector.js';
import { reusedArrays } from '../workspace.js';

const MARKER = { start: 0xd8, jfif: 0xe0, steps: 0xdb, frame: 0xc0, huffman: 0xc4, scan: 0xda, end: 0xd9 };

const diagonalOf = (at: number): number => (at >> 3) + (at & 7);
const ZIGZAG = indices(64).sort((a, b) => diagonalOf(a) - diagonalOf(b) || (diagonalOf(a) % 2 === 1 ? a - b : b - a));

interface Huffman {
  /** Of the codes of each length from 1. */
  readonly counts: readonly number[];
  /** The commonest first. */
  readonly symbols: readonly number[];
}

/** A symbol is a run of zeros and then the bits of a value. With no value, it is the end of a block or sixteen zeros. */
const isSymbol = (symbol: number): boolean =>
  (symbol & 15) > 0 ? (symbol & 15) <= 10 : symbol === 0 || symbol === 0xf0;
const rarity = (symbol: number): number => (symbol === 0 ? 0 : (1 + (symbol >> 4)) * (symbol & 15 || 2));
const DC: Huffman = { counts: [0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], symbols: indices(12) };
const AC: Huffman = {
  counts: [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
  symbols: indices(256)
    .filter(isSymbol)
    .sort((a, b) => rarity(a) - rarity(b)),
};

function codesOf({ counts, symbols }: Huffman): Int32Array {
  const codes = new Int32Array(256);
  for (let length = 1, code = 0, next = 0; length <= 16; length++, code *= 2) {
    for (let i = 0; i < counts[length - 1]; i++) codes[symbols[next++]] = 16 * code++ + length - 1;
  }
  return codes;
}

export const JPEG_TABLES: JpegTables = {
  order: Uint8Array.from(ZIGZAG),
  steps: Uint8Array.from(ZIGZAG, (at) => 7 + 4 * diagonalOf(at)),
  codes: Int32Array.of(...codesOf(DC), ...codesOf(AC)),
};

const pair = (value: number): number[] => [value >> 8, value & 255];
const segment = (marker: number, body: readonly number[]): number[] => [
  0xff,
  marker,
  ...pair(body.length + 2),
  ...body,
];

const BEFORE_SIZE = [
  ...[0xff, MARKER.start, ...segment(MARKER.jfif, [...Buffer.from('JFIF\0'), 1, 1, 0, 0, 1, 0, 1, 0, 0])],
  ...segment(MARKER.steps, [0, ...JPEG_TABLES.steps]),
];
const AFTER_SIZE = [
  ...segment(MARKER.huffman, [0, ...DC.counts, ...DC.symbols, 0x10, ...AC.counts, ...AC.symbols]),
  ...segment(MARKER.scan, [3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
];
/** Three, each at full size and with the one table of steps. */
const COMPONENTS = [3, 1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0];

export function jpegOf(picture: Preview): Uint8Array {
  const size = segment(MARKER.frame, [8, ...pair(picture.height), ...pair(picture.width), ...COMPONENTS]);
  const header = BEFORE_SIZE.concat(size, AFTER_SIZE);
  const scan = reusedArrays('jpeg', Uint8Array, mostJpegBytes(picture));
  const length = kernels().codeJpeg(picture, JPEG_TABLES, scan);
  const bytes = new Uint8Array(header.length + length + 2);
  bytes.set(header);
  bytes.set(scan.subarray(0, length), header.length);
  bytes.set([0xff, MARKER.end], header.length + length);
  return bytes;
}
