import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { ffmpeg, timeFrame } from './command.js';
import { scratchPath, videosIn } from './data.js';
import type { Contest } from './headline.js';
import { PEERS, preparePython } from './peers.js';

/** The eight DAVIS videos end to end, at the working size. SLIC gets frames that are already decoded. */
export function segmentContest(): Contest {
  const video = scratchPath('davis.avi');
  const inputs = videosIn('davis2016');
  ffmpeg(
    ...inputs.flatMap((path) => ['-i', path]),
    '-filter_complex',
    `concat=n=${inputs.length},scale=427:240`,
    '-q:v',
    '2',
    video,
  );
  const input = ffmpeg('-i', video, '-vf', 'framestep=8', '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-');
  return {
    job: '`segment`, 427x240',
    peer: 'scikit-image SLIC alone',
    least: 4,
    unit: 'ms',
    times: (variant) => ({
      ours: timeFrame(variant, 'segment', video),
      peer: 1000 * Number(execFileSync(preparePython(), [join(PEERS, 'slic.py'), '427', '240'], { input })),
    }),
  };
}
