import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';

/**
 * The file that a manifest or config names, joined to that one's folder. If there is none as it is written, a backslash
 * parts folders, and accents may be spelled as another system does.
 */
export function pathNamedIn(file: string, written: string): string {
  const located = (path: string): string => (isAbsolute(path) ? path : join(dirname(file), path));
  const slashed = written.replaceAll('\\', '/');
  const spellings = [...new Set([written, slashed, slashed.normalize('NFC'), slashed.normalize('NFD')])].map(located);
  return spellings.length === 1 ? spellings[0] : (spellings.find(existsSync) ?? located(slashed));
}
