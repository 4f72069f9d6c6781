import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compileBundle, compiledCodeOf } from '../../src/bundles.js';
import { inPackage } from '../../src/home.js';

const names = readdirSync(inPackage('dist/bundled'))
  .filter((name) => name.endsWith('.cjs'))
  .map((name) => basename(name, '.cjs'));

it('has one bundle for `run` and one for its worker', () => {
  expect(names.map((name) => name.split('-')[0]).sort()).toEqual(['run', 'worker']);
});

describe.each(names)('%s', (name) => {
  it("starts from the build's compiled code", () => {
    expect(compileBundle(name, readFileSync(compiledCodeOf(name))).cachedDataRejected).toBe(false);
  });

  it('neither imports for itself, nor requires geotiff, which Node 20.9 could not do', () => {
    expect(
      readFileSync(inPackage(`dist/bundled/${name}.cjs`), 'utf8').match(/\bimport\("|require\("geotiff"/),
    ).toBeNull();
  });
});
