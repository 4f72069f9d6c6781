// Reads one video stream in NUT, ffmpeg's own container. Unlike bare raw video it carries each frame's
// size and exact timestamp in the same pipe as its pixels. It reads only what ffmpeg has just written,
// so checksums are skipped. Field names follow the NUT specification.
import type { ByteReader } from './byte-reader.js';

const FILE_ID_LENGTH = 25;
/** The first byte of every start code, and the second of those that we read. */
const START = 0x4e;
const MAIN_HEADER = 0x4d;
const STREAM_HEADER = 0x53;
const SYNCPOINT = 0x4b;
const CHECKSUM_LENGTH = 4;
/** A header above this size has a checksum of its own, and a frame above it has no elided bytes. */
const SMALL = 4096;
const FLAG = {
  codedPts: 8,
  streamId: 16,
  sizeMsb: 32,
  checksum: 64,
  reserved: 128,
  headerIdx: 1024,
  matchTime: 2048,
  coded: 4096,
};

export interface Packet {
  readonly width: number;
  readonly height: number;
  /** Seconds. */
  readonly time: number;
  readonly bytes: Uint8Array;
}

interface FrameCode {
  flags: number;
  ptsDelta: number;
  sizeMul: number;
  sizeLsb: number;
  reserved: number;
  headerIdx: number;
}

interface MainHeader {
  readonly timeBase: readonly [numerator: number, denominator: number];
  readonly codes: readonly FrameCode[];
  /** Common first bytes of small frames, which the frames then leave out. */
  readonly elided: readonly Uint8Array[];
}

interface Fields {
  unsigned(): number;
  signed(): number;
  bytes(): Uint8Array;
}

function fieldsOf(body: Uint8Array): Fields {
  let at = 0;
  const unsigned = (): number => {
    let value = 0;
    do value = value * 128 + (body[at] & 127);
    while (body[at++] & 128);
    return value;
  };
  return {
    unsigned,
    signed(): number {
      const coded = unsigned();
      return coded % 2 === 1 ? (coded + 1) / 2 : -coded / 2;
    },
    bytes(): Uint8Array {
      const length = unsigned();
      at += length;
      return body.subarray(at - length, at);
    },
  };
}

async function readUnsigned(reader: ByteReader): Promise<number> {
  for (let value = 0; ; ) {
    const byte = await reader.byte();
    value = value * 128 + (byte & 127);
    if (byte < 128) return value;
  }
}

function parseFrameCodes({ unsigned, signed }: Fields): FrameCode[] {
  const codes: FrameCode[] = [];
  const run: FrameCode = { flags: 0, ptsDelta: 0, sizeMul: 1, sizeLsb: 0, reserved: 0, headerIdx: 0 };
  while (codes.length < 256) {
    run.flags = unsigned();
    const fields = unsigned();
    if (fields > 0) run.ptsDelta = signed();
    if (fields > 1) run.sizeMul = unsigned();
    if (fields > 2) unsigned(); // stream_id
    run.sizeLsb = fields > 3 ? unsigned() : 0;
    run.reserved = fields > 4 ? unsigned() : 0;
    const count = fields > 5 ? unsigned() : run.sizeMul - run.sizeLsb;
    if (fields > 6) signed(); // match_time_delta
    if (fields > 7) run.headerIdx = unsigned();
    for (let extra = 8; extra < fields; extra++) unsigned();
    for (let j = 0; j < count && codes.length < 256; j++) {
      if (codes.length === START) codes.push({ ...run });
      codes.push({ ...run, sizeLsb: run.sizeLsb + j });
    }
  }
  return codes;
}

function parseMainHeader(fields: Fields): MainHeader {
  const { unsigned, bytes } = fields;
  if (unsigned() > 3) unsigned(); // version, minor_version
  const [streams, _maxDistance, timeBases] = [unsigned(), unsigned(), unsigned()];
  if (streams !== 1 || timeBases !== 1) throw new Error('expected one stream from ffmpeg');
  const timeBase = [unsigned(), unsigned()] as const;
  const codes = parseFrameCodes(fields);
  return { timeBase, codes, elided: [new Uint8Array(0), ...Array.from({ length: unsigned() }, bytes)] };
}

function parseStreamHeader({ unsigned, bytes }: Fields): { ptsShift: number; width: number; height: number } {
  const [_id, _class, _fourcc, _timeBase, ptsShift] = [unsigned(), unsigned(), bytes(), unsigned(), unsigned()];
  const [_maxDistance, _delay, _flags, _codecData] = [unsigned(), unsigned(), unsigned(), bytes()];
  return { ptsShift, width: unsigned(), height: unsigned() };
}

async function readHeader(reader: ByteReader): Promise<{ kind: number; fields: Fields }> {
  const [kind] = await reader.into(new Uint8Array(7));
  const length = await readUnsigned(reader);
  if (length > SMALL) await reader.into(new Uint8Array(CHECKSUM_LENGTH));
  return { kind, fields: fieldsOf(await reader.into(new Uint8Array(length))) };
}

/** A coded timestamp is either whole, or only the low bits of one near the last. */
function fullPts(coded: number, last: number, shift: number): number {
  const range = 2 ** shift;
  if (coded >= range) return coded - range;
  const lowest = last - Math.floor((range - 1) / 2);
  return lowest + ((((coded - lowest) % range) + range) % range);
}

async function readFrameHeader(
  reader: ByteReader,
  code: FrameCode,
): Promise<{ codedPts: number | undefined; size: number; headerIdx: number }> {
  const flags = code.flags & FLAG.coded ? code.flags ^ (await readUnsigned(reader)) : code.flags;
  if (flags & FLAG.streamId) await readUnsigned(reader);
  const codedPts = flags & FLAG.codedPts ? await readUnsigned(reader) : undefined;
  const size = code.sizeLsb + (flags & FLAG.sizeMsb ? code.sizeMul * (await readUnsigned(reader)) : 0);
  if (flags & FLAG.matchTime) await readUnsigned(reader);
  const headerIdx = flags & FLAG.headerIdx ? await readUnsigned(reader) : code.headerIdx;
  const reserved = flags & FLAG.reserved ? await readUnsigned(reader) : code.reserved;
  for (let i = 0; i < reserved; i++) await readUnsigned(reader);
  if (flags & FLAG.checksum) await reader.into(new Uint8Array(CHECKSUM_LENGTH));
  return { codedPts, size, headerIdx: size > SMALL ? 0 : headerIdx };
}

/** Throws EndOfBytes if the stream stops inside a packet. */
export async function* readNut(reader: ByteReader): AsyncGenerator<Packet> {
  if (await reader.atEnd()) return;
  await reader.into(new Uint8Array(FILE_ID_LENGTH));
  let main: MainHeader | undefined;
  let stream: ReturnType<typeof parseStreamHeader> | undefined;
  let pts = 0;
  while (!(await reader.atEnd())) {
    const first = await reader.byte();
    if (first === START) {
      const { kind, fields } = await readHeader(reader);
      if (kind === MAIN_HEADER) main = parseMainHeader(fields);
      if (kind === STREAM_HEADER) stream = parseStreamHeader(fields);
      if (kind === SYNCPOINT) pts = fields.unsigned();
      continue;
    }
    if (!main || !stream) throw new Error('ffmpeg sent a frame before its headers');
    const code = main.codes[first];
    const { codedPts, size, headerIdx } = await readFrameHeader(reader, code);
    pts = codedPts === undefined ? pts + code.ptsDelta : fullPts(codedPts, pts, stream.ptsShift);
    const bytes = Buffer.allocUnsafeSlow(size);
    bytes.set(main.elided[headerIdx]);
    await reader.into(bytes.subarray(main.elided[headerIdx].length));
    yield { width: stream.width, height: stream.height, time: (pts * main.timeBase[0]) / main.timeBase[1], bytes };
  }
}
