// The times of a video's frames, from its packets and without decoding. They let a range far into a long file be reached
// by a seek, and still have its frames' true numbers.
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { type FfmpegOptions, startFfmpeg } from './ffmpeg-process.js';
import { inputArguments } from './input-arguments.js';

/** Those whose packets are each shown, and once. VP8 and MPEG-4 part 2 have packets that are no frame. */
const CODECS = ['h264', 'hevc', 'vp9', 'av1', 'prores', 'dnxhd', 'mjpeg'];
/** Those whose clocks never start again. */
const CONTAINERS = /\.(mp4|m4v|mov|mkv|webm)$/i;
const KEY = 1;
/** An edit list hides this packet's frame. */
const DISCARDED = 4;

/** In order, and at least up to `until` seconds. Undefined where the packets do not tell. */
export async function frameTimes(path: string, until: number, options: FfmpegOptions): Promise<number[] | undefined> {
  if (!CONTAINERS.test(path)) return undefined;
  const listing = ['-map', '0:V:0', '-c', 'copy', '-copyinkf', '-t', String(until), '-f', 'framecrc', 'pipe:1'];
  const ffmpeg = startFfmpeg([...inputArguments(path), ...listing], options);
  const times: number[] = [];
  let tick = NaN;
  let opening: number | undefined;
  try {
    for await (const line of createInterface({ input: ffmpeg.output.pipe(new PassThrough()) })) {
      const [, name, value] = /^#(\w+) 0: (.*)/.exec(line) ?? [];
      if (name === 'tb')
        tick = value
          .split('/')
          .map(Number)
          .reduce((ticks, seconds) => ticks / seconds);
      if (name === 'codec_id' && !CODECS.includes(value)) return undefined;
      if (line.startsWith('#')) continue;
      const time = Number(line.split(',')[2]) * tick;
      const flags = Number(/F=(0x\w+)/.exec(line)?.[1] ?? KEY);
      // Frames before the first key frame may or may not come out of the decoder.
      if (opening === undefined && !(flags & KEY)) return undefined;
      opening ??= time;
      if (flags & DISCARDED) continue;
      if (!(time >= Math.max(0, opening))) return undefined;
      times.push(time);
    }
    return (await ffmpeg.faultAfter(times.length)) ? undefined : times.sort((a, b) => a - b);
  } finally {
    await ffmpeg.close();
  }
}
