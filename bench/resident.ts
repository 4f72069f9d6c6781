// The summed resident memory of framesift and its ffmpeg. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { MAIN } from './command.js';

const SAMPLE_MS = 20;

export function residentMegabytes(pid: string): number {
  try {
    const own = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * 1024e-6;
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    // Between fork and exec, a child would count its parent's pages again.
    const decoders = children.filter((child) => readFileSync(`/proc/${child}/comm`, 'utf8').startsWith('ffmpeg'));
    return decoders.reduce((sum, child) => sum + residentMegabytes(child), own);
  } catch {
    return 0; // It ended while it was being read.
  }
}

/** `words` follow `framesift run`. */
export async function peakMegabytes(words: string[], meanwhile?: () => Promise<void>): Promise<number> {
  const child = spawn(process.execPath, [MAIN, 'run', ...words], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  let most = 0;
  const timer = setInterval(() => {
    most = Math.max(most, residentMegabytes(String(child.pid)));
  }, SAMPLE_MS);
  const [[status]] = await Promise.all([once(child, 'exit'), meanwhile?.()]);
  clearInterval(timer);
  if (status !== 0 || most === 0) throw new Error(`run ${words.join(' ')} failed, or could not be measured`);
  return most;
}
