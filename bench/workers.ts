// Workers on Kafka as real processes, with what their logs and metrics say.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

export interface Worker {
  readonly child: ChildProcess;
  /** Its exit status, or null if a signal ended it. */
  readonly done: Promise<number | null>;
  readonly lines: { level: string; msg: string; partitions?: number[] }[];
  /** Those that it has been given and has not handed over. */
  readonly partitions: Set<number>;
  /** The sum of the samples whose name and labels start so. It is 0 until the worker listens. */
  metric(start: string): Promise<number>;
  get(path: string): Promise<Response | undefined>;
}

/** `words` follow `framesift`. A run on a topic also serves its metrics. */
export function startWorker(words: readonly string[], env: object = {}): Worker {
  const metrics = words[0] === 'run' && words.includes('--topic') ? ['--metrics', '0'] : [];
  const child = spawn(process.execPath, [MAIN, ...words, ...metrics, '--log', 'json'], {
    stdio: ['ignore', 'ignore', 'pipe'],
    env: { ...process.env, ...env },
  });
  const kill = (): void => void child.kill('SIGKILL');
  process.once('exit', kill);
  const lines: Worker['lines'] = [];
  const partitions = new Set<number>();
  let url: string | undefined;
  createInterface({ input: child.stderr }).on('line', (text) => {
    const line = text.startsWith('{"') ? JSON.parse(text) : { level: 'text', msg: text };
    lines.push(line);
    url ??= /metrics are at (\S+)\/metrics/.exec(line.msg)?.[1];
    for (const own of line.partitions ?? []) partitions[line.msg === 'partitions assigned' ? 'add' : 'delete'](own);
    if (line.msg.endsWith('going on from the last commit')) partitions.clear();
  });
  const get = async (path: string): Promise<Response | undefined> =>
    url ? fetch(url + path).catch(() => undefined) : undefined;
  return {
    child,
    done: once(child, 'close').then(([status]) => process.off('exit', kill) && status),
    lines,
    partitions,
    get,
    async metric(start): Promise<number> {
      const samples = ((await (await get('/metrics'))?.text()) ?? '')
        .split('\n')
        .filter((line) => line.startsWith(start));
      return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
  };
}

export async function waitFor(what: string, holds: () => unknown, seconds = 120, everyMs = 50): Promise<void> {
  for (const end = Date.now() + 1000 * seconds; !(await holds()); await sleep(everyMs)) {
    if (Date.now() > end) throw new Error(`waited ${seconds} s for ${what}`);
  }
}

export async function finish(worker: Worker): Promise<Worker> {
  const status = await worker.done;
  if (status === 0) return worker;
  throw new Error(`a worker ended with ${status}:\n${worker.lines.map(({ msg }) => msg).join('\n')}`);
}

/** The command for a worker of one thread. */
export const workerWords = (pipeline: string, brokers: string, topic: string, prefix: string): string[] => [
  'run',
  pipeline,
  '--brokers',
  brokers,
  '--topic',
  topic,
  '--out-prefix',
  prefix,
  '--threads',
  '1',
];
