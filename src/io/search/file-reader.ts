import { closeSync, openSync, readSync } from 'node:fs';
import { causeOf } from '../../errors.js';

/** Fills `target` from a place in some bytes. */
export type ReadAt = (target: Uint8Array, position: number) => Uint8Array;

/** Node raises its limit on open files to the system's hard one, which is several times this. */
const MOST_OPEN = 1000;

/** Reads files by their paths, and keeps the latest open. */
export function createFileReader(): { of(path: string): ReadAt; close(): void } {
  const open = new Map<string, number>();
  function close(): void {
    for (const handle of open.values()) closeSync(handle);
    open.clear();
  }
  return {
    close,
    of: (path) => (target, position) => {
      try {
        if (!open.has(path) && open.size >= MOST_OPEN) close();
        const handle = open.get(path) ?? openSync(path, 'r');
        open.set(path, handle);
        if (readSync(handle, target, 0, target.length, position) < target.length) throw new Error('it is cut short');
        return target;
      } catch (error) {
        throw new Error(`can't read ${path}: ${causeOf(error)}; if a run was tidying the folder, try again`);
      }
    },
  };
}
