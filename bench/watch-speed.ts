import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { timeFrame } from './command.js';
import { dataPath } from './data.js';
import type { Contest } from './headline.js';
import { PEERS, preparePython } from './peers.js';

export function watchContest(): Contest {
  const video = dataPath('video/vtest.avi');
  return {
    job: '`watch`, vtest.avi',
    peer: 'decoding and OpenCV MOG2',
    least: 2,
    unit: 'ms',
    times: (variant) => ({
      ours: timeFrame(variant, 'watch', video),
      peer: 1000 * Number(execFileSync(preparePython(), [join(PEERS, 'mog2.py'), video])),
    }),
  };
}
