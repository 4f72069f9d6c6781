// Brings a clone to where it runs: packages installed, kernels and TypeScript compiled. It needs
// nothing but Node, and takes a second or two when there is nothing to do.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * @param {string[]} words The arguments to Node.
 * @param {NodeJS.ProcessEnv} env
 * @returns {void}
 */
function runNode(words, env = process.env) {
  const { status } = spawnSync(process.execPath, words, { cwd: root, env, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** @returns {boolean} */
function installed() {
  const record = join(root, 'node_modules', '.package-lock.json');
  if (!existsSync(record) || !existsSync(join(root, 'node_modules', 'tsx'))) return false;
  // npm writes the two in either order when it adds a package.
  const SAME_COMMAND_MS = 2000;
  return statSync(record).mtimeMs + SAME_COMMAND_MS >= statSync(join(root, 'package-lock.json')).mtimeMs;
}

/** @returns {NodeJS.ProcessEnv} */
function installEnvironment() {
  // With JOBS set, node-rdkafka's build races its own configure step and fails, and npm drops it silently.
  const { JOBS: _jobs, npm_config_jobs: _npmJobs, ...env } = process.env;
  // node-gyp downloads Node's headers unless it is shown the ones that are already here.
  const prefix = dirname(dirname(process.execPath));
  if (existsSync(join(prefix, 'include', 'node', 'node.h'))) env.npm_config_nodedir ??= prefix;
  // Its install script only downloads GPU libraries.
  env.ONNXRUNTIME_NODE_INSTALL ??= 'skip';
  return env;
}

if (!installed()) {
  if (!process.env.npm_execpath) throw new Error('run this as "npm run build"');
  console.error('Installing packages. The Kafka client compiles for a few minutes, this once.');
  runNode([process.env.npm_execpath, 'ci', '--include=dev', '--no-audit', '--no-fund'], installEnvironment());
}
runNode(['scripts/build-native.mjs']);
runNode(['scripts/build-typescript.mjs']);
