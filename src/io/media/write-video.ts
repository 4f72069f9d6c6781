import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { PixelFormat } from '../../methods/picture/frame.js';
import { findFfmpeg } from './ffmpeg-path.js';

export interface VideoShape {
  readonly width: number;
  readonly height: number;
  readonly fps: number;
  readonly format?: PixelFormat;
}

/** Encodes frames in the format that the path's extension names. The file appears only once it is whole. */
export async function writeVideo(
  path: string,
  { width, height, fps, format = 'rgb24' }: VideoShape,
  frames: AsyncIterable<Uint8Array>,
): Promise<void> {
  const partial = join(dirname(path), `.${randomBytes(4).toString('hex')}-${basename(path)}`);
  const input = ['-f', 'rawvideo', '-pix_fmt', format, '-s', `${width}x${height}`, '-r', String(fps), '-i', 'pipe:0'];
  // What every player takes, which needs even sides. The quality is for codecs that would default to a low bit rate.
  const output = [
    '-vf',
    'pad=ceil(iw/2)*2:ceil(ih/2)*2,format=yuv420p',
    '-q:v',
    '3',
    ...(format === 'yuv420p' ? ['-preset', 'veryfast', '-threads', '1'] : []),
    `file:${partial}`,
  ];
  const child = spawn(findFfmpeg().path, ['-v', 'error', ...input, ...output], {
    stdio: ['pipe', 'ignore', 'pipe'],
    // In its own group, Ctrl-C does not end it before it has the last frames.
    detached: process.platform !== 'win32',
  });
  let complaint = '';
  child.stderr.on('data', (text: Buffer) => {
    complaint ||= text.toString().split('\n')[0];
  });
  const [fed, exited] = await Promise.allSettled([pipeline(frames, child.stdin), once(child, 'close')]);
  if (fed.status === 'fulfilled' && exited.status === 'fulfilled' && exited.value[0] === 0)
    return rename(partial, path);
  await rm(partial, { force: true });
  throw complaint || fed.status === 'fulfilled'
    ? new Error(`can't write ${path}: ${complaint || 'ffmpeg failed'}`)
    : fed.reason;
}
