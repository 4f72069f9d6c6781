// Compiles src/ into dist/, and leaves the command ready to run.
import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [compiler], { cwd: root, stdio: ['ignore', 2, 2] });
chmodSync(new URL('../dist/cli/main.js', import.meta.url), 0o755);
