import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../errors.js';
import { type ByteReader, byteReader, chunksOf } from './byte-reader.js';
import { openDirectPipe } from './direct-pipe.js';
import { createFfmpegLog, type Descriptions, type FfmpegLog } from './ffmpeg-log.js';
import { FALLBACK_WARNING, findFfmpeg, type Launcher } from './ffmpeg-path.js';

/** What ffmpeg exits with when it has caught a signal. */
const INTERRUPTED = 255;
/** The description is written before the first frame, so only an ffmpeg that words it otherwise takes this long. */
const LOG_DELAY_MS = 3000;
const READ_AHEAD = 2 ** 20;

export interface FfmpegOptions {
  /** Ends it early, and without an error. */
  readonly signal?: AbortSignal;
  /** The input is a camera, which ffmpeg would otherwise study for five seconds before its first frame. */
  readonly live?: boolean;
  onWarning?(warning: string): void;
}

export interface Ffmpeg<Output = Readable> {
  readonly output: Output;
  readonly log: FfmpegLog;
  /** Waits for the log to catch up with the first frame. Undefined if the log does not describe it. */
  descriptions(): Promise<Descriptions | undefined>;
  /** Waits for its end, and says what went wrong, if anything did. */
  faultAfter(frames: number): Promise<string | undefined>;
  /** Waits for its end, and says whether something else ended it. */
  killed(): Promise<boolean>;
  close(): Promise<void>;
}

/** Its output is null if it goes to an `inlet`. */
function launch(
  words: readonly string[],
  { signal, live, onWarning }: FfmpegOptions,
  input: Uint8Array | undefined,
  ffmpeg: Launcher,
  inlet?: Writable,
): Ffmpeg<Readable | null> {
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
      stdio: ['pipe', inlet ?? 'pipe', 'pipe'],
    },
  ) as ChildProcessByStdio<Writable, Readable | null, Readable>;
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
  if (signal?.aborted) stop();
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
      child.stdout?.destroy();
      await exited;
    },
  };
}

/** It waits while its output is not being read. */
export function startFfmpeg(words: readonly string[], options: FfmpegOptions, input?: Uint8Array): Ffmpeg {
  return launch(words, options, input, findFfmpeg()) as Ffmpeg;
}

/** The same for an output as large as raw video, which is copied less on its way. */
export async function startDecoder(
  words: readonly string[],
  options: FfmpegOptions,
  input: Uint8Array | undefined,
  launcher: Launcher,
): Promise<Ffmpeg<ByteReader>> {
  const pipe = await openDirectPipe();
  try {
    const ffmpeg = launch(words, options, input, launcher, pipe?.inlet);
    return {
      ...ffmpeg,
      output: pipe?.reader ?? byteReader(chunksOf(ffmpeg.output as Readable, READ_AHEAD)),
      close(): Promise<void> {
        pipe?.close();
        return ffmpeg.close();
      },
    };
  } finally {
    pipe?.inlet.destroy();
  }
}
