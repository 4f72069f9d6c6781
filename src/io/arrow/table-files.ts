import { readdir } from 'node:fs/promises';
import { join } from 'node:path';

/** Not the `._NAME` that macOS leaves beside each file that it copies to another disk. */
export const TABLE_FILE = /^(?!\._).+\.arrow$/;

/** Their paths, oldest first, as the names of a run's files sort. None if the table has no folder. */
export async function tableFiles(folder: string, table: string): Promise<string[]> {
  const names = await readdir(join(folder, table)).catch((): string[] => []);
  return names
    .filter((name) => TABLE_FILE.test(name))
    .sort()
    .map((name) => join(folder, table, name));
}
