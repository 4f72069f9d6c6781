// Cuts a video at its key frames, without decoding it.
import { InputError } from '../../errors.js';
import { byteReader, EndOfBytes } from './byte-reader.js';
import { type FfmpegOptions, startFfmpeg } from './ffmpeg-process.js';
import { HEADER_BYTES, ticksASecond, timingOf } from './fragments.js';
import { inputArguments } from './input-arguments.js';
import type { StoredFrame } from './stored-frames.js';

const OUTPUT = [
  ...['-map_metadata', '-1', '-map_chapters', '-1', '-c:v', 'copy', '-f', 'mp4'],
  // Each fragment is at least a second, so that a video of key frames alone does not cost a decoder a frame.
  ...['-movflags', 'frag_keyframe+empty_moov+default_base_moof', '-min_frag_duration', '900000', 'pipe:1'],
];
const SOUND = ['-map', '0:a:0?', '-c:a', 'aac', '-ac', '1', '-b:a', '64k'];

/** Each segment is a whole fragmented MP4, with its first frame's number and time. */
export async function* cutSegments(
  path: string,
  options: FfmpegOptions & { readonly sound?: boolean },
): AsyncGenerator<StoredFrame> {
  const ffmpeg = startFfmpeg(
    [...inputArguments(path), '-map', '0:V:0', ...(options.sound ? SOUND : []), ...OUTPUT],
    options,
  );
  const reader = byteReader(ffmpeg.output);
  const opening: Buffer[] = [];
  let fragment: Buffer | undefined;
  let start: number | undefined;
  let index = 0;
  try {
    while (!(await reader.atEnd())) {
      const header = Buffer.from(await reader.into(new Uint8Array(HEADER_BYTES)));
      const box = Buffer.concat([header], Math.max(HEADER_BYTES, header.readUInt32BE(0)));
      await reader.into(box.subarray(HEADER_BYTES));
      const type = header.toString('latin1', 4);
      if (type === 'ftyp' || type === 'moov') opening.push(box);
      if (type === 'moof') fragment = box;
      const timing = type === 'mdat' && fragment && timingOf(fragment);
      if (!timing || !fragment) continue;
      const bytes = Buffer.concat([...opening, fragment, box]);
      // The first group's leading frames can't be decoded, so they get no numbers.
      const count = timing.count - (start === undefined ? timing.leading : 0);
      start ??= timing.earliest;
      yield { index, time: (timing.earliest - start) / ticksASecond(bytes), bytes };
      index += count;
    }
  } catch (error) {
    if (!(error instanceof EndOfBytes)) throw error;
  } finally {
    if (!ffmpeg.output.readableEnded) await ffmpeg.close();
  }
  const fault = await ffmpeg.faultAfter(index).finally(ffmpeg.close);
  if (fault)
    throw new InputError(
      index === 0 && /codec/i.test(fault) ? `it can't be sent as it is (${fault}); use --format jpeg` : fault,
    );
}
