import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Starts the built command. It is killed, if it is still running, when the test ends. */
export function start(words, { env = {}, cwd = ROOT, root = ROOT } = {}) {
  const child = spawn(process.execPath, [`${root}/dist/cli/main.js`, ...words], {
    env: { ...process.env, ...env },
    cwd,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  const done = once(child, 'close').then(([status]) => ({
    status,
    ...output,
    errors: output.stderr.split('\n').filter((line) => line.startsWith('error:')),
  }));
  return { child, output, done };
}

export const framesift = (...words) => start(words).done;

export async function succeed(...words) {
  const result = await framesift(...words);
  if (result.status !== 0) throw new Error(`framesift ${words.join(' ')} gave ${result.status}:\n${result.stderr}`);
  return result;
}

export const set = (...pairs) => pairs.flatMap((pair) => ['--set', pair]);

/** Waits for a condition. The test's own time limit ends the wait. */
export async function until(holds) {
  let over = false;
  onTestFinished(() => {
    over = true;
  });
  while (!over && !(await holds())) await sleep(50);
}
