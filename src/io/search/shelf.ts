// A shelf describes the shots of some Arrow files of one model: their sign codes, their times, and where
// their vectors and thumbnails lie. Its file is a little-endian uint32, that many bytes of JSON, and the
// sections that the JSON lists. It is only a cache: one of another version, or with a damaged header, is made again.
import { InputError } from '../../errors.js';
import type { Bits, Matrix } from '../../kernels/types.js';
import { SCALARS, wordsFor } from '../../methods/search/sign-codes.js';
import type { ReadAt } from './file-reader.js';

const SHELF_VERSION = 1;

/** What is kept of each shot, as doubles. `stream` and `file` are places in lists. */
export const FACTS = [
  'stream',
  'epoch',
  'startFrame',
  'endFrame',
  'startTime',
  'endTime',
  'timestamp',
  'file',
  'vectorAt',
  'thumbnailAt',
  'thumbnailBytes',
] as const;
export const FACT = Object.fromEntries(FACTS.map((name, i) => [name, i])) as Record<(typeof FACTS)[number], number>;

export interface FileStamp {
  readonly name: string;
  readonly size: number;
  readonly modified: number;
}

type Section = 'centres' | 'bits' | 'scalars' | 'facts' | 'streams';

export interface ShelfHeader {
  readonly version: number;
  /** The model's fingerprint, and the settings of the tables' metadata. Empty if they had none. */
  readonly model: string;
  readonly settings: string;
  readonly dims: number;
  readonly files: readonly FileStamp[];
  /** The shots are in order of their nearest centre, and centre i has those from `starts[i]` to `starts[i + 1]`. */
  readonly starts: readonly number[];
  /** The offset after the JSON, and the length. */
  readonly sections: Readonly<Record<Section, readonly [number, number]>>;
}

export interface StoredShot {
  readonly stream: string;
  readonly epoch: number;
  readonly startFrame: number;
  readonly endFrame: number;
  readonly startTime: number;
  readonly endTime: number;
  readonly timestamp?: number;
}

export interface Shelf extends ShelfHeader {
  readonly rows: number;
  /** Rotated. */
  centres(): Matrix;
  /** Valid until the next call on any shelf. */
  codes(begin: number, end: number): { codes: Bits; scalars: Float32Array };
  facts(): Float64Array;
  streams(): string[];
  shotAt(row: number): StoredShot;
  vectorAt(row: number, into?: Float32Array): Float32Array;
  /** A JPEG, or no bytes. */
  thumbnailAt(row: number): Uint8Array;
}

export function encodeShelf(
  header: Omit<ShelfHeader, 'version' | 'sections'>,
  content: Record<Section, ArrayBufferView>,
): Buffer {
  const parts = Object.entries(content).map(([name, { buffer, byteOffset, byteLength }]) => ({
    name,
    bytes: new Uint8Array(buffer, byteOffset, byteLength),
  }));
  const sections: Record<string, [number, number]> = {};
  let offset = 0;
  for (const { name, bytes } of parts) {
    sections[name] = [offset, bytes.length];
    offset += bytes.length;
  }
  const json = Buffer.from(JSON.stringify({ version: SHELF_VERSION, ...header, sections }));
  return Buffer.concat([new Uint8Array(Uint32Array.of(json.length).buffer), json, ...parts.map(({ bytes }) => bytes)]);
}

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

/** Whether the sections are as long as the shots need, and fill the `size` bytes after the JSON. */
function addsUp({ dims, starts, sections }: ShelfHeader, size: number): boolean {
  const rising = starts.every(
    (start, i) => Number.isInteger(start) && (i === 0 ? start === 0 : start >= starts[i - 1]),
  );
  const rows = starts[starts.length - 1];
  const lengths: [Section, number][] = [
    ['centres', 4 * 32 * wordsFor(dims) * (starts.length - 1)],
    ['bits', 4 * wordsFor(dims) * rows],
    ['scalars', 4 * SCALARS * rows],
    ['facts', 8 * FACTS.length * rows],
    ['streams', sections.streams[1]],
  ];
  let end = 0;
  for (const [section, length] of lengths) {
    if (sections[section][0] !== end || sections[section][1] !== length) return false;
    end += length;
  }
  return rising && Number.isInteger(dims) && dims > 0 && end === size;
}

/** The header, and where the sections start. Undefined unless the bytes are a whole shelf of this version. */
function readHeader(read: ReadAt, size: number): { header: ShelfHeader; start: number } | undefined {
  try {
    const start = 4 + new Uint32Array(read(new Uint8Array(4), 0).buffer)[0];
    if (start > size) return undefined;
    const header: ShelfHeader = JSON.parse(Buffer.from(read(new Uint8Array(start - 4), 4)).toString());
    const texts = [header.model, header.settings, ...header.files.map(({ name }) => name)];
    const named = header.files.length > 0 && texts.every((text) => typeof text === 'string');
    return header.version === SHELF_VERSION && named && addsUp(header, size - start) ? { header, start } : undefined;
  } catch {
    return undefined;
  }
}

/** The sections are read only as a search needs them, so damage to one shows too late to make the shelf again. */
const damaged = (): InputError =>
  new InputError("the search cache is damaged; delete the folder's .framesift-*.shelf files, and it is made again");

function namesIn(json: ArrayBufferLike): string[] {
  try {
    const names = JSON.parse(Buffer.from(json).toString());
    if (names.every((name: unknown) => typeof name === 'string')) return names;
  } catch {
    // It is not JSON, or not a list.
  }
  throw damaged();
}

let scratch = new Uint8Array(0);

/**
 * `size` is of the shelf's own bytes, and `fileNamed` reads an Arrow file. With `keep` the codes stay in memory, which
 * pays from the second search on. Undefined if the bytes are not a whole shelf of this version.
 */
export function openShelf(
  read: ReadAt,
  size: number,
  fileNamed: (name: string) => ReadAt,
  keep: boolean,
): Shelf | undefined {
  const opened = readHeader(read, size);
  if (!opened) return undefined;
  const { header, start } = opened;
  const part = (section: Section, target: Uint8Array, from = 0): Uint8Array =>
    read(target, start + header.sections[section][0] + from);
  const whole = (section: Section): ArrayBufferLike =>
    part(section, new Uint8Array(header.sections[section][1])).buffer;
  const rows = header.starts[header.starts.length - 1];
  const width = wordsFor(header.dims);
  const kept = once(() => ({ words: new Int32Array(whole('bits')), scalars: new Float32Array(whole('scalars')) }));
  const streams = once(() => namesIn(whole('streams')));
  let allFacts: Float64Array | undefined;
  const factsAt = (row: number): Float64Array =>
    allFacts?.subarray(row * FACTS.length, (row + 1) * FACTS.length) ??
    new Float64Array(part('facts', new Uint8Array(8 * FACTS.length), 8 * FACTS.length * row).buffer);
  const readers = header.files.map(({ name }) => fileNamed(name));
  /** For each shot, its file and its vector's place there. */
  const places = once(() => {
    const facts = new Float64Array(whole('facts'));
    return new Float64Array(2 * rows).map((_, i) => facts[(i >> 1) * FACTS.length + FACT.file + (i & 1)]);
  });

  /** The reader of a file, if that has `length` bytes at `position`. */
  function readerOf(file: number, position: number, length: number): ReadAt {
    const counts = Number.isInteger(position) && Number.isInteger(length) && position >= 0 && length >= 0;
    if (!counts || !(position + length <= header.files[file]?.size)) throw damaged();
    return readers[file];
  }

  return {
    ...header,
    rows,
    streams,
    facts(): Float64Array {
      allFacts ??= new Float64Array(whole('facts'));
      return allFacts;
    },
    centres: once(() => ({
      values: new Float32Array(whole('centres')),
      rows: header.starts.length - 1,
      columns: 32 * width,
    })),
    codes(begin, end): { codes: Bits; scalars: Float32Array } {
      const count = end - begin;
      if (keep) {
        const { words, scalars } = kept();
        return {
          codes: { words: words.subarray(begin * width, end * width), rows: count, width },
          scalars: scalars.subarray(SCALARS * begin, SCALARS * end),
        };
      }
      if (scratch.length < 4 * count * (width + SCALARS)) scratch = new Uint8Array(4 * count * (width + SCALARS));
      const words = new Int32Array(scratch.buffer, 0, count * width);
      const scalars = new Float32Array(scratch.buffer, words.byteLength, count * SCALARS);
      part('bits', scratch.subarray(0, words.byteLength), 4 * begin * width);
      part('scalars', scratch.subarray(words.byteLength, words.byteLength + scalars.byteLength), 4 * begin * SCALARS);
      return { codes: { words, rows: count, width }, scalars };
    },
    shotAt(row): StoredShot {
      const [stream, epoch, startFrame, endFrame, startTime, endTime, timestamp] = factsAt(row);
      if (streams()[stream] === undefined) throw damaged();
      return {
        stream: streams()[stream],
        epoch,
        startFrame,
        endFrame,
        startTime,
        endTime,
        ...(!Number.isNaN(timestamp) && { timestamp }),
      };
    },
    vectorAt(row, vector = new Float32Array(header.dims)): Float32Array {
      const [place, at] = keep ? [places(), 2 * row] : [factsAt(row), FACT.file];
      const bytes = new Uint8Array(vector.buffer, vector.byteOffset, vector.byteLength);
      readerOf(place[at], place[at + 1], bytes.length)(bytes, place[at + 1]);
      return vector;
    },
    thumbnailAt(row): Uint8Array {
      const facts = factsAt(row);
      const [position, length] = [facts[FACT.thumbnailAt], facts[FACT.thumbnailBytes]];
      return readerOf(facts[FACT.file], position, length)(new Uint8Array(length), position);
    },
  };
}
