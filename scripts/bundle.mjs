// Replaces the command, `run` and its worker in dist/ by bundles. Each would otherwise load some 900 modules, which takes
// longer than a short clip does. The library is left as it is, so that it shares its RxJS with the caller.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const parts = join(root, 'dist', 'bundled');
/** They hold native code, or find files of their own. */
const LEFT_OUT = ['sharp', 'node-rdkafka', 'onnxruntime-node', 'geotiff', 'zstddec', 'prom-client'];

/** Each must exist once in a thread: it holds state or classes, or it finds files by its own place. */
const UNBUNDLED = ['home', 'errors', 'io/secrets', 'cli/log', 'cli/run'];

/** @type {import('esbuild').Plugin} Every bundle is two folders below the root. */
const someStay = {
  name: 'some stay',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\..*\/(home|errors|secrets|log|run)\.js$/ }, ({ path, resolveDir }) => {
      const name = UNBUNDLED.find((own) => join(resolveDir, path) === join(root, 'src', `${own}.js`));
      return name ? { path: `../${name}.js`, external: true } : undefined;
    }),
};

/** @type {import('esbuild').Plugin} Zod's other languages are a quarter of the worker. */
const englishOnly = {
  name: 'English only',
  setup: ({ onLoad }) => onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: 'export {};' })),
};

/**
 * @param {string[]} inputs The files that went into the bundles.
 * @returns {string} The licences of the packages among them.
 */
function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const texts = [...folders].sort().flatMap((folder) =>
    readdirSync(join(root, folder))
      .filter((name) => /^(licen[cs]e|notice|copyright)/i.test(name))
      .map((name) => `${folder.replace(/.*node_modules\//, '')}\n\n${readFileSync(join(root, folder, name), 'utf8')}`),
  );
  return texts.join('\n\n');
}

/** @typedef {{ files: [string, string][], inputs: string[] }} Built Each file is its path and its text. */

/** @satisfies {import('esbuild').BuildOptions} */
const COMMON = {
  absWorkingDir: root,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  // Under Node, RxJS offers only CommonJS, from which nothing can be left out.
  alias: { rxjs: join(dirname(createRequire(import.meta.url).resolve('rxjs/package.json')), 'dist/esm/index.js') },
  external: LEFT_OUT,
  plugins: [someStay, englishOnly],
  metafile: true,
  write: false,
};

/**
 * @param {string} entry
 * @returns {Promise<Built>} A module, and parts that it loads when they are needed.
 */
async function asModules(entry) {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: { [entry]: `src/${entry}.ts` },
    chunkNames: 'bundled/[name]-[hash]',
    splitting: true,
    format: 'esm',
    banner: { js: "import { requireLater as require } from '../home.js';" },
  });
  return { files: outputFiles.map(({ path, text }) => [path, text]), inputs: Object.keys(metafile.inputs) };
}

/**
 * @param {string} entry
 * @param {string[]} exported
 * @returns {Promise<Built>} One script, and a module in the entry's place that runs it: see src/bundles.ts.
 */
async function asScript(entry, exported) {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: [`src/${entry}.ts`],
    format: 'cjs',
    banner: { js: "(function (module, require, importLater) { 'use strict';" },
    footer: { js: '})' },
  });
  // Compiled code that was stored can't import for itself.
  const script = LEFT_OUT.reduce(
    (text, name) => text.replaceAll(`import("${name}")`, `importLater("${name}")`),
    // One other letter, in a comment, would have V8 keep two bytes for each.
    outputFiles[0].text.replace(/[^\0-\x7f]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
  const name = `${basename(entry)}-${createHash('sha256').update(script).digest('hex').slice(0, 16)}`;
  const shared = UNBUNDLED.map((own) => `"../${own}.js"`).filter((path) => script.includes(`require(${path})`));
  const module = [
    "import { runBundle } from '../bundles.js';",
    ...shared.map((path, i) => `import * as shared${i} from ${path};`),
    `export const { ${exported} } = runBundle('${name}', { ${shared.map((path, i) => `${path}: shared${i}`)} });\n`,
  ];
  return {
    files: [
      [join(parts, `${name}.cjs`), script],
      [join(root, 'dist', `${entry}.js`), module.join('\n')],
    ],
    inputs: Object.keys(metafile.inputs),
  };
}

/** @returns {Promise<void>} */
export async function bundle() {
  const all = await Promise.all([asModules('cli/main'), asScript('cli/run', ['run']), asScript('runtime/worker', [])]);
  const files = new Map(all.flatMap((built) => built.files));
  files.set(join(parts, 'LICENCES.txt'), licencesOf(all.flatMap(({ inputs }) => inputs)));
  // A command may be running from these files, so those that are right already are not touched.
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
  }
  for (const name of readdirSync(parts)) if (!files.has(join(parts, name))) rmSync(join(parts, name));
}
