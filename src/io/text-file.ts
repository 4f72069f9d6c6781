import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { inMebibytes, LIMITS } from './limits.js';

/** What people take for text, by its first bytes in hexadecimal. */
const NOT_TEXT: readonly (readonly [RegExp, string])[] = [
  [/^(504b0304|d0cf11e0)/, 'it is a workbook or an archive, not text; save it as CSV'],
  [/^1f8b/, 'it is compressed; unpack it first'],
  [/^(fffe0000|0000feff)/, 'it is in UTF-32; save it as UTF-8'],
];
/** Marks that joining files leaves inside one, and the Ctrl-Z that DOS ends one with. */
const STRAY_MARKS = /\ufeff|\cZ$/g;
const LINE_END = /\r{0,2}\n|\r/g;

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no byte-order mark, UTF-16 still shows in the zero half of a first letter.
  if (bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  return bytes[0] === 0 && bytes[1] !== 0 ? 'utf-16be' : 'utf-8';
}

/** Other code pages spell whole words in high bytes, and UTF-8 starts most accents with 0xC3. Western text does neither. */
const NOT_WESTERN = /[\x80-\xff]{4}|\xc3[\x80-\xbf]/;

/** Each line as UTF-8 or else as Windows-1252, since two programs may each have added theirs. */
function decodeLegacy(bytes: Buffer): string {
  const lines = bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split(LINE_END);
  const western = new TextDecoder('windows-1252');
  const decoded = lines.map((line, i) => {
    const own = Buffer.from(line, 'latin1');
    if (isUtf8(own)) return own.toString();
    if (NOT_WESTERN.test(line))
      throw new Error(`line ${i + 1} is in neither UTF-8 nor Windows-1252; save the file as UTF-8`);
    // Node 20 decodes this as Latin-1 unless it is asked to stream.
    return western.decode(own, { stream: true });
  });
  return decoded.join('\n');
}

/** UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252. Every line then ends in "\n". */
export function decodeText(bytes: Buffer): string {
  const refusal = NOT_TEXT.find(([signature]) => signature.test(bytes.toString('hex', 0, 4)));
  if (refusal) throw new Error(refusal[1]);
  const encoding = encodingOf(bytes);
  const text = encoding !== 'utf-8' || isUtf8(bytes) ? new TextDecoder(encoding).decode(bytes) : decodeLegacy(bytes);
  return text.replace(STRAY_MARKS, '').replace(LINE_END, '\n');
}

/** It may be a pipe. */
export async function readText(path: string, mostBytes: number = LIMITS.textBytes): Promise<string> {
  const tooLarge = new Error(`it is larger than ${inMebibytes(mostBytes)}`);
  if ((await stat(path)).size > mostBytes) throw tooLarge;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of createReadStream(path)) {
    size += chunk.length;
    if (size > mostBytes) throw tooLarge;
    chunks.push(chunk);
  }
  return decodeText(Buffer.concat(chunks));
}
