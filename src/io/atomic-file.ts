import { createHash, randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import { access, mkdir, open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { causeOf, UsageError } from '../errors.js';

/** A file aside is named for its writer, so that what a dead one left can be told from a live one's work. */
const HOST = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);
const PROCESS = randomBytes(4).toString('hex');
const ASIDE = /^\..*\.(?:([0-9a-f]{8})-(\d+)-([0-9a-f]{8})-\d+|arrow\.[0-9a-f]{8})\.tmp$/;
const ABANDONED_MS = 3_600_000;
let written = 0;

/** What an output folder keeps besides its tables is in hidden files, so that each folder in it is a table. */
export const OWN_PREFIX = '.framesift-';

export async function syncFolder(folder: string): Promise<void> {
  // Windows can't open a folder, and some network file systems can't sync one.
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** A file's bytes, whole or piece by piece. */
type Content = Uint8Array | AsyncIterable<Uint8Array>;

/** Writes and syncs a hidden file beside `path`, and returns its own path. */
export async function writeAside(path: string, bytes: Content): Promise<string> {
  const aside = join(
    dirname(path),
    `.${basename(path).slice(0, 150)}.${HOST}-${process.pid}-${PROCESS}-${written++}.tmp`,
  );
  try {
    await mkdir(dirname(path), { recursive: true });
    const handle = await open(aside, 'wx');
    try {
      await writeFile(handle, bytes);
      await handle.sync();
    } finally {
      await handle.close();
    }
    return aside;
  } catch (error) {
    await rm(aside, { force: true }).catch(() => undefined);
    throw new Error(`can't write ${path}: ${causeOf(error)}`);
  }
}

/** Once this resolves the file is whole and on disk. Until then, readers see the old file or none. */
export async function writeAtomically(path: string, bytes: Content): Promise<void> {
  const aside = await writeAside(path, bytes);
  await rename(aside, path).catch(async (error: unknown) => {
    await rm(aside, { force: true });
    throw new Error(`can't write ${path}: ${causeOf(error)}`);
  });
  await syncFolder(dirname(path));
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Deletes the files that killed writers left aside. Another machine's are left for an hour. */
export async function removeLeftovers(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch((): string[] => [])) {
    const [matched, host, pid, own] = ASIDE.exec(name) ?? [];
    if (!matched || own === PROCESS) continue;
    const age = Date.now() - ((await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? 0);
    const dead = host === HOST && (Number(pid) === process.pid || !isAlive(Number(pid)));
    if (dead || age > ABANDONED_MS) await rm(join(folder, name), { force: true });
  }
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

/** Refuses an output that is one of the inputs, under whatever name. `flag` is the one that named it. */
export async function spareInputs(flag: string, output: string, inputs: readonly string[]): Promise<void> {
  const identify = (path: string): Promise<string | undefined> =>
    stat(path, { bigint: true }).then(
      ({ dev, ino }) => `${dev} ${ino}`,
      () => undefined,
    );
  const own = await identify(output);
  if (own !== undefined && (await Promise.all(inputs.map(identify))).includes(own))
    throw new UsageError(`${flag} ${output} would overwrite the input`);
}
