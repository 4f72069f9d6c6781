import { readFile } from 'node:fs/promises';

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no byte-order mark, UTF-16 still shows in the zero half of a first letter.
  if (bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  return bytes[0] === 0 && bytes[1] !== 0 ? 'utf-16be' : 'utf-8';
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252. */
export async function readText(path: string): Promise<string> {
  const bytes = await readFile(path);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    // Node 20 decodes this as Latin-1 unless it is asked to stream.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}
