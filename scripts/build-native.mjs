// Compiles native/ once for each vector width, into build/<variant>.node. Separate libraries keep
// the linker from handing an AVX-512 copy of an inline function to a CPU that can't run it.
//
// A failure is only a warning, since the TypeScript kernels can run instead. With --strict it fails the command, and so
// does a compiler's warning. --only VARIANT builds just that one. CXX and CXXFLAGS are honoured.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import headers from 'node-api-headers';

const { strict, only } = parseArgs({ options: { strict: { type: 'boolean' }, only: { type: 'string' } } }).values;
const source = fileURLToPath(new URL('../native', import.meta.url));
const target = fileURLToPath(new URL('../build', import.meta.url));
const compiler = process.env.CXX || 'c++';

const AVX2 = ['-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mpopcnt'];
const AVX512 = [...AVX2, '-mavx512f', '-mavx512dq', '-mavx512bw', '-mavx512vl', '-mprefer-vector-width=512'];
const variants = process.arch === 'x64' ? { baseline: [], avx2: AVX2, avx512: AVX512 } : { baseline: [] };

const flags = [
  ...['-std=c++17', '-O3', '-ffp-contract=fast', '-fno-math-errno', '-fPIC', '-fvisibility=hidden', '-pthread'],
  ...['-Wall', '-Wextra', '-Wshadow', '-DNAPI_VERSION=8', '-isystem', headers.include_dir],
  ...(process.env.CXXFLAGS?.split(' ').filter(Boolean) ?? []),
];
// The helper threads outlive the worker that loaded the library, so it must never be unloaded.
const LINK = ['-shared', ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : ['-Wl,-z,nodelete'])];
/** Reading these takes longer than compiling most of our files, so they are compiled once for all of them. */
const SYSTEM_HEADERS = [
  ...['algorithm', 'cmath', 'functional', 'stdexcept', 'string', 'vector'],
  ...(process.arch === 'x64' ? ['immintrin.h'] : []),
];
const files = readdirSync(source)
  .sort()
  .map((name) => join(source, name));

/**
 * @param {string[]} words
 * @returns {Promise<string>} Its warnings.
 */
async function runCompiler(words) {
  return (await promisify(execFile)(compiler, words)).stderr;
}

/**
 * @param {string[]} ownFlags
 * @param {string} folder For the objects.
 * @param {string} library
 * @returns {Promise<string>} The compiler's warnings.
 */
async function compile(ownFlags, folder, library) {
  const prelude = join(folder, 'prelude.h');
  writeFileSync(prelude, SYSTEM_HEADERS.map((name) => `#include <${name}>\n`).join(''));
  // A compiler that can't do this reads the header itself.
  await runCompiler([...ownFlags, '-x', 'c++-header', prelude, '-o', `${prelude}.gch`]).catch(() => undefined);
  const units = files.filter((file) => file.endsWith('.cc'));
  const objects = units.map((unit) => join(folder, `${basename(unit)}.o`));
  const waiting = units.entries();
  let warnings = '';
  const outcomes = await Promise.allSettled(
    Array.from({ length: availableParallelism() }, async () => {
      for (const [i, unit] of waiting) {
        const own = await runCompiler([...ownFlags, '-include', prelude, '-c', unit, '-o', objects[i]]);
        warnings += own;
      }
    }),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  await runCompiler([...ownFlags, ...LINK, ...objects, '-o', join(folder, 'library')]);
  renameSync(join(folder, 'library'), library);
  return warnings;
}

/**
 * A stamp holds a hash of what its library was made from, and then the compiler's warnings.
 * @param {string} name
 * @param {string[]} widthFlags
 * @returns {Promise<string>} Those warnings.
 */
async function build(name, widthFlags) {
  const library = join(target, `${name}.node`);
  const stampFile = join(target, `${name}.stamp`);
  const hash = createHash('sha256').update([compiler, ...flags, ...LINK, ...widthFlags].join(' '));
  for (const file of files) hash.update(readFileSync(file));
  const digest = hash.digest('hex');
  const stamp = existsSync(library) && existsSync(stampFile) ? readFileSync(stampFile, 'utf8') : '';
  if (stamp.startsWith(digest)) return stamp.slice(digest.length);

  console.error(`Compiling the ${name} kernels`);
  const folder = mkdtempSync(join(target, `${name}-`));
  try {
    const warnings = await compile([...flags, ...widthFlags], folder, library);
    writeFileSync(stampFile, digest + warnings);
    return warnings;
  } catch (error) {
    // A library left from older sources would no longer agree with the TypeScript that calls it.
    rmSync(library, { force: true });
    throw error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

// npm sets this while it installs a git clone only to pack it. The kernels are built where that pack is installed.
if (process.env._PACOTE_NO_PREPARE_ && existsSync(new URL('../src', import.meta.url))) process.exit(0);

mkdirSync(target, { recursive: true });
let failure = '';
for (const [name, widthFlags] of Object.entries(variants).filter(([own]) => own === (only ?? own))) {
  const warnings = await build(name, widthFlags).catch((error) => {
    failure ||= error.stderr || error.message;
  });
  if (strict && warnings) failure ||= warnings;
}
if (failure) {
  console.error(failure);
  console.error('The native kernels did not build. They need g++ or clang++, and then "npm rebuild".');
  if (strict) process.exitCode = 1;
}
