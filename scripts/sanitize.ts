// Runs the addon's tests under AddressSanitizer, on the widest variant that this CPU has, in a copy of the project.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { activeVariant } from '../src/kernels/load.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const variant = activeVariant();
if (variant === 'js') throw new Error('there are no native kernels to test');

function libraryPath(name: string): string {
  return execFileSync(process.env.CXX || 'c++', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();
}

const copy = mkdtempSync(join(tmpdir(), 'framesift-sanitizer-'));
const runNode = (words: readonly string[], env: NodeJS.ProcessEnv): number =>
  spawnSync(process.execPath, words, { cwd: copy, env: { ...process.env, ...env }, stdio: 'inherit' }).status ?? 1;

try {
  for (const name of ['bench', 'build', 'native', 'scripts', 'src', 'test', 'package.json', 'vitest.config.ts'])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
  runNode(['scripts/build-native.mjs', '--only', variant], { CXXFLAGS: '-O1 -g1 -fsanitize=address' });
  if (!readFileSync(join(copy, 'build', `${variant}.node`)).includes('__asan_report'))
    throw new Error('the kernels were built without the sanitizer');
  process.exitCode = runNode(['node_modules/vitest/vitest.mjs', 'run', 'test/kernels'], {
    // The sanitizer must be loaded first, and must find the library that throws C++ exceptions.
    LD_PRELOAD: ['libasan.so', 'libstdc++.so'].map(libraryPath).join(' '),
    // Node itself frees little at its exit.
    ASAN_OPTIONS: 'detect_leaks=0',
  });
} finally {
  rmSync(copy, { recursive: true, force: true });
}
