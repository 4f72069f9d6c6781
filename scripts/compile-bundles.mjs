// Stores V8's compiled code for each bundle in build/, so that no run has to parse them. It suits only this version of Node.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';

const [bundled, build, loader] = ['dist/bundled/', 'build/', 'dist/bundles.js'].map(
  (path) => new URL(`../${path}`, import.meta.url),
);
// A clone's packages are installed before it is built.
if (!existsSync(loader) || !existsSync(bundled)) process.exit(0);
/** @type {typeof import('../src/bundles.js')} */
const { compileBundle, compiledCodeOf } = await import(loader.href);

/**
 * @param {URL} folder
 * @param {string} ending
 * @returns {string[]} The names of its files that end so, without the ending.
 */
const namesIn = (folder, ending) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(ending) ? [basename(name, ending)] : []));

mkdirSync(build, { recursive: true });
const names = namesIn(bundled, '.cjs');
for (const name of namesIn(build, '.v8')) if (!names.includes(name)) rmSync(compiledCodeOf(name), { force: true });
for (const name of names) {
  // V8 would leave each function until it is called. The flag is put back first, since the code records the flags.
  setFlagsFromString('--no-lazy');
  const script = compileBundle(name);
  setFlagsFromString('--lazy');
  const path = fileURLToPath(compiledCodeOf(name));
  writeFileSync(`${path}.${process.pid}`, script.createCachedData());
  renameSync(`${path}.${process.pid}`, path);
}
