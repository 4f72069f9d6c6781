// The frame message, version 1. docs/kafka.md describes it for those who send their own.
import { InputError } from '../../errors.js';
import { checkPicture, type PixelFormat } from '../../methods/picture/frame.js';
import type { StoredFrame } from '../media/stored-frames.js';
import { endsStream, type Headers, numberIn } from './headers.js';
import { parseStripHeaders, stripHeaders } from './strip-message.js';

const VERSION = 1;

export interface FrameMessage {
  /** Absent when the message only ends its stream. */
  readonly picture?: Pick<StoredFrame, 'bytes' | 'raw' | 'strip' | 'row' | 'sound'>;
  readonly index?: number;
  readonly time?: number;
  readonly end: boolean;
}

export function frameHeaders({ index, time, raw, strip, sound }: StoredFrame, end: boolean): Headers {
  return {
    framesift: String(VERSION),
    frame: String(index),
    time: String(time),
    ...(raw && { type: raw.format, width: String(raw.width), height: String(raw.height) }),
    ...(strip && stripHeaders(strip)),
    ...(sound && { sound: Buffer.from(sound.buffer, sound.byteOffset, sound.byteLength).toString('base64') }),
    ...(end && { end: '1' }),
  };
}

function rawLayout(headers: Headers, bytes: Uint8Array): StoredFrame['raw'] {
  if (headers.type === undefined) return undefined;
  const width = numberIn(headers, 'width', 'whole');
  const height = numberIn(headers, 'height', 'whole');
  if (width === undefined || height === undefined)
    throw new InputError('raw samples need "width" and "height" headers');
  const raw = { width, height, format: headers.type.trim().slice(0, 40) as PixelFormat };
  checkPicture({ ...raw, pixels: bytes });
  return raw;
}

/** A value that is not base64 is some other sender's header of the same name. */
function soundIn({ sound }: Headers): Pick<StoredFrame, 'sound'> {
  const bytes = sound && /^[A-Za-z0-9+/]+=*$/.test(sound) && new Uint8Array(Buffer.from(sound, 'base64'));
  return bytes ? { sound: new Int16Array(bytes.buffer, 0, bytes.length >> 1) } : {};
}

/** Throws an InputError that says which header is wrong. A tombstone ends its stream. */
export function parseFrameMessage(value: Uint8Array | null, headers: Headers): FrameMessage {
  const version = numberIn(headers, 'framesift', 'whole') ?? VERSION;
  if (version > VERSION) {
    throw new InputError(`the message has format version ${version}, and this release reads up to ${VERSION}`);
  }
  const end = endsStream(headers);
  if (value === null || (value.length === 0 && end)) return { end: true };
  if (value.length === 0) throw new InputError('the message is empty');
  const strip = parseStripHeaders(headers, value.length);
  const row = numberIn(headers, 'row', 'whole');
  return {
    picture: {
      bytes: value,
      ...(strip ? { strip } : { raw: rawLayout(headers, value) }),
      ...(row !== undefined && { row }),
      ...soundIn(headers),
    },
    index: numberIn(headers, 'frame', 'whole'),
    time: numberIn(headers, 'time', 'decimal'),
    end,
  };
}
