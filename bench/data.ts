import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** For what is worth keeping between runs, such as compiled peers. */
export const CACHE = join(ROOT, '.cache');
export const BENCH_CONFIG = join(ROOT, 'config', 'bench-index.yaml');

const DATA = resolve(process.env.FRAMESIFT_DATA ?? join(ROOT, '..', 'shared', 'data'));

/** A file or folder of the evaluation data, which docs/benchmarks.md lists. */
export function dataPath(name: string): string {
  const path = join(DATA, name);
  if (!existsSync(path)) throw new Error(`${path} is missing; set FRAMESIFT_DATA to the evaluation data's folder`);
  return path;
}

export function videosIn(folder: string): string[] {
  const names = readdirSync(dataPath(folder), { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith('.mp4'))
    .sort()
    .map((name) => dataPath(join(folder, name)));
}

mkdirSync(CACHE, { recursive: true });
const scratch = mkdtempSync(join(CACHE, 'scratch-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
let made = 0;

/** A new path that is deleted when the process ends. */
export function scratchPath(name: string): string {
  return join(scratch, `${made++}-${name}`);
}
