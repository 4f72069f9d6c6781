// Runs the real command, and reads what it wrote.

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { findFfmpeg } from '../src/io/media/ffmpeg-path.js';
import type { Variant } from '../src/kernels/load.js';
import { ROOT, scratchPath } from './data.js';

export const MAIN = join(ROOT, 'dist', 'cli', 'main.js');

export function framesift(...words: string[]): string {
  return execFileSync(process.execPath, [MAIN, ...words], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

export function ffmpeg(...words: string[]): Buffer {
  return execFileSync(findFfmpeg().path, ['-v', 'error', ...words], { maxBuffer: 2 ** 30 });
}

const TICKS_A_SECOND = 100;

/** CPU time so far of every child process that has ended. */
export function childrenMilliseconds(): number {
  const [user, system] = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ').slice(13, 15);
  return (1000 * (Number(user) + Number(system))) / TICKS_A_SECOND;
}

/** CPU time of every process that `work` starts and waits for. */
export function childMilliseconds(work: () => void): number {
  const before = childrenMilliseconds();
  work();
  return childrenMilliseconds() - before;
}

/** What `work` gives, and this process's CPU time for it. */
export function ownMilliseconds<Out>(work: () => Out): [Out, number] {
  const before = process.cpuUsage();
  const out = work();
  const { user, system } = process.cpuUsage(before);
  return [out, (user + system) / 1000];
}

export const settings = (...pairs: string[]): string[] => pairs.flatMap((pair) => ['--set', pair]);

/** Runs a pipeline into a new folder, and returns the folder. */
export function runInto(...words: string[]): string {
  const out = scratchPath('out');
  framesift('run', ...words, '--out', out);
  return out;
}

export interface ShotRow {
  readonly stream: string;
  readonly start: number;
  readonly end: number;
  /** The `vector` of a shot, or the `values` of a code. */
  readonly values: Float32Array;
}

/** In order of stream and frame. */
export function readRows(out: string, table: 'shots' | 'codes'): ShotRow[] {
  const rows = readdirSync(join(out, table))
    .flatMap((name) => tableFromIPC(readFileSync(join(out, table, name))).toArray())
    .map((row) => ({
      stream: row.stream as string,
      start: Number(row.start_frame),
      end: Number(row.end_frame),
      values: (row.vector ?? row.values).toArray() as Float32Array,
    }));
  return rows.sort((a, b) => a.stream.localeCompare(b.stream) || a.start - b.start);
}

/** The CPU time of `framesift run` on one thread with these kernels, and the frames that it read. */
export function timeRun(variant: Variant, ...words: string[]): { milliseconds: number; frames: number } {
  const command = [MAIN, 'run', ...words, '--out', scratchPath('out'), '--threads', '1'];
  const env = { ...process.env, FRAMESIFT_KERNELS: variant };
  let summary = '';
  const milliseconds = childMilliseconds(() => {
    summary = execFileSync(process.execPath, command, { env, encoding: 'utf8', stdio: 'pipe' });
  });
  return { milliseconds, frames: Number(/Read ([\d,]+)/.exec(summary)?.[1].replaceAll(',', '')) };
}

export function timeFrame(variant: Variant, ...words: string[]): number {
  const { milliseconds, frames } = timeRun(variant, ...words);
  return milliseconds / frames;
}
