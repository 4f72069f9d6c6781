// Compiles src/ into dist/, and leaves the command ready to run.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
// npm leaves out the Kafka client if it can't be compiled, and its types go with it.
const checks = existsSync(new URL('../node_modules/node-rdkafka', import.meta.url)) ? [] : ['--noCheck'];
execFileSync(process.execPath, [compiler, ...checks], { cwd: root, stdio: ['ignore', 2, 2] });
await bundle();
execFileSync(process.execPath, ['scripts/compile-bundles.mjs'], { cwd: root, stdio: ['ignore', 2, 2] });
chmodSync(new URL('../dist/cli/main.js', import.meta.url), 0o755);
