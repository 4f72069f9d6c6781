import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../errors.js';
import { createFfmpegLog, type Descriptions, type FfmpegLog } from './ffmpeg-log.js';
import { FALLBACK_WARNING, findFfmpeg, type Launcher } from './ffmpeg-path.js';

/** What ffmpeg exits with when it has caught a signal. */
const INTERRUPTED = 255;
/** The description is written before the first frame, so only an ffmpeg that words it otherwise takes this long. */
const LOG_DELAY_MS = 3000;

export interface FfmpegOptions {
  /** Ends it early, and without an error. */
  readonly signal?: AbortSignal;
  /** The input is a camera, which ffmpeg would otherwise study for five seconds before its first frame. */
  readonly live?: boolean;
  onWarning?(warning: string): void;
}

export interface Ffmpeg {
  readonly output: Readable;
  readonly log: FfmpegLog;
  /** Waits for the log to catch up with the first frame. Undefined if the log does not describe it. */
  descriptions(): Promise<Descriptions | undefined>;
  /** Waits for its end, and says what went wrong, if anything did. */
  faultAfter(frames: number): Promise<string | undefined>;
  /** Waits for its end, and says whether something else ended it. */
  killed(): Promise<boolean>;
  close(): Promise<void>;
}

/** It waits while its output is not being read. */
export function startFfmpeg(
  words: readonly string[],
  { signal, live, onWarning }: FfmpegOptions,
  input?: Uint8Array,
  ffmpeg: Launcher = findFfmpeg(),
): Ffmpeg {
  if (ffmpeg.fallback) onWarning?.(FALLBACK_WARNING);
  const haste = live ? ['-analyzeduration', '1000000'] : [];
  const child = spawn(
    ffmpeg.path,
    ['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'level+info', ...haste, ...words],
    {
      // In its own group, Ctrl-C does not end it behind our back. If we die, its next write fails.
      detached: process.platform !== 'win32',
      env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
      windowsHide: true,
    },
  );
  // It may refuse the input before it has read it all, and then its log says why.
  child.stdin.on('error', () => undefined).end(input);
  const exited = new Promise<{ fault?: string; killed?: boolean }>((resolve) => {
    child.on('error', (error) => resolve({ fault: `ffmpeg did not start: ${causeOf(error)}` }));
    child.on('close', (code, by) =>
      resolve(
        code === 0
          ? {}
          : { fault: `ffmpeg stopped with ${by ?? `status ${code}`}`, killed: by !== null || code === INTERRUPTED },
      ),
    );
  });
  const log = createFfmpegLog();
  createInterface({ input: child.stderr }).on('line', log.add);
  const stop = (): void => void child.kill('SIGKILL');
  signal?.addEventListener('abort', stop);
  return {
    output: child.stdout,
    log,
    async descriptions(): Promise<Descriptions | undefined> {
      const waited = new AbortController();
      const patience = sleep(LOG_DELAY_MS, undefined, waited).catch(() => undefined);
      return Promise.race([log.described, patience]).finally(() => waited.abort());
    },
    async faultAfter(frames): Promise<string | undefined> {
      const { fault } = await exited;
      if (signal?.aborted) return undefined;
      if (frames === 0) return log.failure() ?? fault ?? 'it has no frames, or is cut off before the first';
      if (log.damage) return `it is cut off or damaged (${log.damage}); ${frames} frames were read`;
      return fault && `${fault} after ${frames} frames`;
    },
    killed: async () => (await exited).killed === true && !signal?.aborted,
    async close(): Promise<void> {
      signal?.removeEventListener('abort', stop);
      stop();
      child.stdout.destroy();
      await exited;
    },
  };
}
