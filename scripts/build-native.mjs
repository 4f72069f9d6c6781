// Compiles native/ once for each vector width, into build/<variant>.node. Separate libraries keep
// the linker from handing an AVX-512 copy of an inline function to a CPU that can't run it.
//
// --strict turns warnings into errors and a failed build into a failed command. Without it a failure
// is only a warning, since the TypeScript kernels can run instead. CXX and CXXFLAGS are honoured.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import headers from 'node-api-headers';

const strict = process.argv.includes('--strict');
const source = fileURLToPath(new URL('../native', import.meta.url));
const target = fileURLToPath(new URL('../build', import.meta.url));
const compiler = process.env.CXX || 'c++';

const AVX2 = ['-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mpopcnt'];
const AVX512 = [...AVX2, '-mavx512f', '-mavx512dq', '-mavx512bw', '-mavx512vl', '-mprefer-vector-width=512'];
const variants = process.arch === 'x64' ? { baseline: [], avx2: AVX2, avx512: AVX512 } : { baseline: [] };

const flags = [
  ...['-std=c++17', '-O3', '-ffp-contract=fast', '-fno-math-errno', '-fPIC', '-fvisibility=hidden', '-pthread'],
  ...['-Wall', '-Wextra', '-Wshadow', '-DNAPI_VERSION=8', '-shared', '-isystem', headers.include_dir],
  // The helper threads outlive the worker that loaded the library, so it must never be unloaded.
  ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : ['-Wl,-z,nodelete']),
  ...(process.env.CXXFLAGS?.split(' ').filter(Boolean) ?? []),
];
const files = readdirSync(source)
  .sort()
  .map((name) => join(source, name));

/**
 * @param {string} name
 * @param {string[]} widthFlags
 * @returns {Promise<void>}
 */
async function compile(name, widthFlags) {
  const library = join(target, `${name}.node`);
  const stampFile = join(target, `${name}.stamp`);
  const hash = createHash('sha256').update([compiler, ...flags, ...widthFlags].join(' '));
  for (const file of files) hash.update(readFileSync(file));
  const stamp = hash.digest('hex');
  if (!strict && existsSync(library) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;

  console.error(`Compiling the ${name} kernels`);
  const partial = `${library}.${process.pid}.tmp`;
  const units = files.filter((file) => file.endsWith('.cc'));
  try {
    await promisify(execFile)(compiler, [
      ...flags,
      ...widthFlags,
      ...(strict ? ['-Werror'] : []),
      ...units,
      '-o',
      partial,
    ]);
  } catch (error) {
    // A library left from older sources would no longer agree with the TypeScript that calls it.
    rmSync(library, { force: true });
    throw error;
  }
  renameSync(partial, library);
  writeFileSync(stampFile, stamp);
}

mkdirSync(target, { recursive: true });
const outcomes = await Promise.allSettled(Object.entries(variants).map(([name, width]) => compile(name, width)));
const failure = outcomes.find((outcome) => outcome.status === 'rejected');
if (failure) {
  console.error(failure.reason.stderr || failure.reason.message);
  console.error('The native kernels did not build. Install g++ or clang++, then run "npm run build".');
  if (strict) process.exitCode = 1;
}
