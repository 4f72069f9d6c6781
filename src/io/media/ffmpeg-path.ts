import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { requireLater } from '../../home.js';

export interface Ffmpeg {
  readonly path: string;
  readonly version: string;
  /** Whether it is the 2018 build that comes inside an npm package. */
  readonly fallback: boolean;
  /** The flag that stops it from padding to a constant frame rate. It was renamed in 5.1. */
  readonly syncFlag: '-fps_mode' | '-vsync';
  /** The flag that limits a wait for an RTSP server. Before 5.0, `-timeout` made ffmpeg the server. */
  readonly rtspTimeoutFlag: '-timeout' | '-stimeout';
  /** Whether it has the filter `zscale`, which converts HDR. */
  readonly hasZscale: boolean;
}

export const FALLBACK_WARNING =
  'no ffmpeg is installed, so a bundled build from 2018 is used; install a current one for newer formats and security fixes';

function pathInPackage(name: string): string | undefined {
  try {
    const exported = requireLater(name) as string | { path: string } | null;
    return typeof exported === 'string' ? exported : exported?.path;
  } catch {
    return undefined;
  }
}

function probe(path: string | undefined, fallback = false): Ffmpeg | undefined {
  if (!path) return undefined;
  const { stdout } = spawnSync(path, ['-version'], { encoding: 'utf8', timeout: 20_000, windowsHide: true });
  const version = /^ffmpeg version (\S+)/.exec(stdout ?? '')?.[1];
  if (!version) return undefined;
  // Builds from git have no release number, but their libraries do.
  const [major, minor] = (/libavformat\s+(\d+)\.\s*(\d+)/.exec(stdout) ?? []).slice(1).map(Number);
  const renamed = major > 59 || (major === 59 && minor >= 27);
  return {
    path,
    version,
    fallback,
    syncFlag: renamed ? '-fps_mode' : '-vsync',
    rtspTimeoutFlag: major >= 59 ? '-timeout' : '-stimeout',
    hasZscale: stdout.includes('--enable-libzimg'),
  };
}

function search(): Ffmpeg | InputError {
  const named = process.env.FFMPEG_PATH;
  if (named) return probe(named) ?? new InputError(`FFMPEG_PATH is ${named}, which does not run as ffmpeg`);
  return (
    probe(pathInPackage('ffmpeg-static')) ??
    probe('ffmpeg') ??
    probe(pathInPackage('@ffmpeg-installer/ffmpeg'), true) ??
    new InputError('reading video needs ffmpeg; install it, or set FFMPEG_PATH')
  );
}

let found: Ffmpeg | InputError | undefined;

export function findFfmpeg(): Ffmpeg {
  found ??= search();
  if (found instanceof InputError) throw found;
  return found;
}

export type Launcher = Pick<Ffmpeg, 'path' | 'syncFlag' | 'fallback'>;

/** What `findFfmpeg` will most likely say. To ask ffmpeg itself takes as long as to decode a hundred frames. */
export function guessFfmpeg(): Launcher {
  if (found) return findFfmpeg();
  const packaged = pathInPackage('ffmpeg-static');
  const path = process.env.FFMPEG_PATH || (packaged && existsSync(packaged) ? packaged : 'ffmpeg');
  return { path, syncFlag: '-fps_mode', fallback: false };
}

export function isWrongGuess(guess: Launcher): boolean {
  const { path, syncFlag } = findFfmpeg();
  return guess.path !== path || guess.syncFlag !== syncFlag;
}
