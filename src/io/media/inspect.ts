// What a file's ends say, before any more of it is read.
import { type FileHandle, open, stat } from 'node:fs/promises';
import { causeOf, InputError } from '../../errors.js';
import { inMebibytes, LIMITS } from '../limits.js';
import { checkPixels, isImage, SIGNATURE_LENGTH } from './image.js';

/** An image file above this size is worth a look at its header first. */
const LARGE_BYTES = 2 ** 26;
const TAIL_BYTES = 1024;
const GIF_END = Buffer.of(0, 0x3b);
const HEIC = /^.{4}ftyp(hei[cxms]|mif1)/s;

export interface Inspection {
  readonly image: boolean;
  /** How it shows that it is cut off, in the formats where ffmpeg does not notice. */
  readonly cutOff?: string;
}

async function bytesAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  return (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
}

async function cutOffIn(file: FileHandle, head: Buffer, size: number): Promise<string | undefined> {
  if (head.toString('latin1', 8, 12) === 'AVI ') {
    const declared = head.readUInt32LE(4);
    // An AVI that was written to a pipe has all ones for its length.
    return declared > size && declared !== 0xffff_ffff ? `${declared - size} bytes are missing` : undefined;
  }
  if (head.toString('latin1', 0, 4) !== 'GIF8') return undefined;
  // Some writers leave out the trailer after the last block's closing zero, and some add bytes after it.
  const tail = await bytesAt(file, Math.max(0, size - TAIL_BYTES), Math.min(size, TAIL_BYTES));
  return tail.at(-1) === 0 || tail.includes(GIF_END) ? undefined : 'it ends inside a frame';
}

export async function inspect(path: string): Promise<Inspection> {
  let file: FileHandle | undefined;
  try {
    const info = await stat(path);
    if (info.isDirectory()) throw new Error('it is a folder');
    // Reading the start of a pipe would take it from ffmpeg.
    if (!info.isFile()) return { image: false };
    if (info.size === 0) throw new Error('the file is empty');
    file = await open(path);
    const head = await bytesAt(file, 0, SIGNATURE_LENGTH);
    if (HEIC.test(head.toString('latin1'))) throw new Error('HEIC images are not supported; convert it to JPEG');
    const image = isImage(head) && !/\.mjpe?g$/i.test(path);
    if (image && info.size > LARGE_BYTES) await checkPixels(path);
    if (image && info.size > LIMITS.wholeBytes)
      throw new Error(`the image's file is larger than ${inMebibytes(LIMITS.wholeBytes)}`);
    return { image, cutOff: await cutOffIn(file, head, info.size) };
  } catch (error) {
    throw new InputError(causeOf(error));
  } finally {
    await file?.close();
  }
}
