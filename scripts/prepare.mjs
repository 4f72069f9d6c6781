// Makes dist/ in a clone. npm leaves out the Kafka client if it can't be compiled, and its types go with it, so the
// code is then compiled without checking types.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);

if (existsSync(new URL('node_modules/node-rdkafka', root))) {
  await import('./build-typescript.mjs');
} else {
  const words = ['node_modules/typescript/bin/tsc', '--noCheck'];
  execFileSync(process.execPath, words, { cwd: fileURLToPath(root), stdio: ['ignore', 2, 2] });
  chmodSync(new URL('dist/cli/main.js', root), 0o755);
}
