// Which cores a benchmark runs on. Linux only.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const allowed = /Cpus_allowed_list:\s*(.*)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1] ?? '0';

/** Those that this process was given. */
export const CORES: readonly number[] = allowed.split(',').flatMap((range) => {
  const [first, last = first] = range.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
});

/** Every process started from here on inherits them. */
export function keepToCores(count: number): void {
  execFileSync('taskset', ['-a', '-p', '-c', CORES.slice(0, count).join(), String(process.pid)]);
}
