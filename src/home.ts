// Where the package is. No other file may ask for its own place, since bundling moves it.
import { createRequire } from 'node:module';

/** A file or folder of the package. Threads and the page run from dist/, also when their caller runs from src/. */
export function inPackage(path: string): URL {
  return new URL(`../${path}`, import.meta.url);
}

/** Loads a CommonJS package or an addon at the moment of the call. A relative path starts at this file. */
export const requireLater: NodeJS.Require = createRequire(import.meta.url);
