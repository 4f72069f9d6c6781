// Replaces the command, `run` and its worker in dist/ by bundles. Each would otherwise load some 900 modules, which takes
// longer than a short clip does. The library is left as it is, so that it shares its RxJS with the caller.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const parts = join(root, 'dist', 'bundled');
/** They hold native code, or find files of their own. */
const LEFT_OUT = ['sharp', 'node-rdkafka', 'onnxruntime-node', 'geotiff', 'zstddec', 'prom-client'];

/** `run` is apart from the other commands, or it would be cut into sixty parts for their sake. */
const ENTRIES = ['cli/main', 'cli/run', 'runtime/worker'];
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

/** @returns {Promise<void>} */
export async function bundle() {
  const results = await Promise.all(
    ENTRIES.map((entry) =>
      build({
        absWorkingDir: root,
        entryPoints: { [entry]: `src/${entry}.ts` },
        outdir: 'dist',
        chunkNames: 'bundled/[name]-[hash]',
        bundle: true,
        splitting: true,
        format: 'esm',
        platform: 'node',
        target: 'node20',
        mainFields: ['module', 'main'],
        // Under Node, RxJS offers only CommonJS, from which nothing can be left out.
        alias: {
          rxjs: join(dirname(createRequire(import.meta.url).resolve('rxjs/package.json')), 'dist/esm/index.js'),
        },
        external: LEFT_OUT,
        plugins: [someStay, englishOnly],
        banner: { js: "import { requireLater as require } from '../home.js';" },
        metafile: true,
        write: false,
      }),
    ),
  );
  const files = new Map(results.flatMap(({ outputFiles }) => outputFiles.map(({ path, text }) => [path, text])));
  files.set(join(parts, 'LICENCES.txt'), licencesOf(results.flatMap(({ metafile }) => Object.keys(metafile.inputs))));
  // A command may be running from these files, so those that are right already are not touched.
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
  }
  for (const name of readdirSync(parts)) if (!files.has(join(parts, name))) rmSync(join(parts, name));
}
