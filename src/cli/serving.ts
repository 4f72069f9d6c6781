// What `serve` and `run --serve` share: their flags, and their dealings with the user.
import { spawn } from 'node:child_process';
import { stat } from 'node:fs/promises';
import { causeOf, UsageError } from '../errors.js';
import { keepSecret } from '../io/secrets.js';
import type { ViewerOptions } from '../viewer/viewer.js';
import { say } from './log.js';

export interface ServingFlags {
  readonly host?: string;
  readonly port?: number;
  readonly token?: string;
  readonly allowHost?: readonly string[];
  readonly inputs?: readonly string[];
  readonly open: boolean;
}

export async function checkFolder(folder: string, what = folder): Promise<void> {
  const info = await stat(folder).catch((error: unknown) => {
    throw new UsageError(`${what}: ${causeOf(error)}`);
  });
  if (!info.isDirectory()) throw new UsageError(`${what}: it is not a folder`);
}

export async function viewerOptions(folder: string | undefined, flags: ServingFlags): Promise<ViewerOptions> {
  const { host = '127.0.0.1', port, allowHost = [], inputs = [] } = flags;
  const token = flags.token ?? (process.env.FRAMESIFT_TOKEN || undefined);
  if (token !== undefined) keepSecret(token);
  for (const own of inputs) await checkFolder(own, `--inputs ${own}`);
  return { folder, host, port, token, allowHost, inputs };
}

/** None where there is no desktop, since the opener would then start a text browser in our terminal. */
function opener(): string | undefined {
  if (process.platform === 'darwin') return 'open';
  if (process.platform === 'win32') return 'explorer';
  return process.env.DISPLAY || process.env.WAYLAND_DISPLAY ? 'xdg-open' : undefined;
}

export function announce(url: string, { open }: ServingFlags): void {
  say(`The viewer is at ${url}/`);
  const program = open && process.stdout.isTTY ? opener() : undefined;
  // If it fails, the address is there to click.
  if (program)
    spawn(program, [`${url}/`], { stdio: 'ignore', detached: true })
      .on('error', () => undefined)
      .unref();
}

export function untilInterrupted(): Promise<void> {
  const signals = ['SIGINT', 'SIGTERM'] as const;
  return new Promise((resolve) => {
    function stop(): void {
      for (const signal of signals) process.off(signal, stop);
      resolve();
    }
    for (const signal of signals) process.on(signal, stop);
  });
}
