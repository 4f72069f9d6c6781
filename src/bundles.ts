// Runs the bundles of `run` and its worker. They are scripts, since Node 20 can't load a module from V8's compiled code.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { inPackage, requireLater } from './home.js';

/** V8 checks only the length of the source, so a bundle's name holds a hash of its text. */
export const compiledCodeOf = (name: string): URL => inPackage(`build/${name}.v8`);

/** V8 passes over code that another version made, or that was made under other flags. */
export function compileBundle(name: string, cachedData?: Buffer): Script {
  const filename = fileURLToPath(inPackage(`dist/bundled/${name}.cjs`));
  return new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
}

/** Returns its exports. `shared` has the modules that it must not have a copy of, by the paths that it asks for. */
export function runBundle(name: string, shared: Readonly<Record<string, unknown>>): unknown {
  const code = compiledCodeOf(name);
  const module = { exports: {} };
  compileBundle(name, existsSync(code) ? readFileSync(code) : undefined).runInThisContext()(
    module,
    (path: string): unknown => shared[path] ?? requireLater(path),
    (path: string): Promise<unknown> => import(path),
  );
  return module.exports;
}
