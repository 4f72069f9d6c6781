import { randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import { access, mkdir, open, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { causeOf, UsageError } from '../errors.js';

async function syncFolder(folder: string): Promise<void> {
  // Windows can't open a folder, and some network file systems can't sync one.
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** Once this resolves the file is whole and on disk. Until then, readers see the old file or none. */
export async function writeAtomically(path: string, bytes: Uint8Array): Promise<void> {
  const folder = dirname(path);
  // Dataset readers skip names that start with a dot.
  const partial = join(folder, `.${basename(path)}.${randomBytes(4).toString('hex')}.tmp`);
  try {
    await mkdir(folder, { recursive: true });
    const handle = await open(partial, 'wx');
    try {
      await handle.writeFile(bytes);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw new Error(`can't write ${path}: ${causeOf(error)}`);
  }
  await syncFolder(folder);
}

/** Makes the folder, so that a place that can't be written to is found before the work and not after. */
export async function prepareFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (error) {
    throw new UsageError(`can't write to ${folder}: ${causeOf(error)}`);
  }
}
