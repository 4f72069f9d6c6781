import { execFileSync } from 'node:child_process';
import { findFfmpeg } from '../src/io/media/ffmpeg-path.js';

/** Three of ffmpeg's own test pictures, `frames` frames each at 25 a second, with hard cuts between them. */
export function makeSampleVideo(path: string, frames: number, size: string): void {
  const scenes = ['testsrc2', 'mandelbrot', 'smptehdbars'];
  const parts = scenes.map(
    (scene, i) => `${scene}=size=${size}:rate=25,trim=end_frame=${frames},format=yuv420p,setsar=1[v${i}]`,
  );
  const graph = `${parts.join(';')};${scenes.map((_, i) => `[v${i}]`).join('')}concat=n=${scenes.length}`;
  execFileSync(findFfmpeg().path, [
    '-v',
    'error',
    '-y',
    '-filter_complex',
    graph,
    '-c:v',
    'mpeg4',
    '-q:v',
    '3',
    `file:${path}`,
  ]);
}
