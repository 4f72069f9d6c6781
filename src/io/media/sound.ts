// A video's sound, beside its frames. A second ffmpeg decodes it, so a track that is missing, short or
// damaged costs no frame.
import { PassThrough } from 'node:stream';
import { SOUND_RATE } from '../../methods/picture/frame.js';
import { type ByteReader, byteReader, EndOfBytes } from './byte-reader.js';
import { startFfmpeg } from './ffmpeg-process.js';
import { inputArguments, type VideoInput } from './input-arguments.js';
import { isUrl } from './names.js';
import type { Packet } from './nut.js';
import { decodeVideo, isRepeatable, type VideoOptions } from './video.js';

/** Of a longer wait between two frames, only the end is kept. It must fit a message's header. */
const MOST_SAMPLES = 10 * SOUND_RATE;
/** Gaps are filled with silence, so that a sample's number gives its time. */
const OUTPUT = [
  '-map',
  '0:a:0',
  '-af',
  `aresample=${SOUND_RATE}:async=1:first_pts=0`,
  '-ac',
  '1',
  '-f',
  's16le',
  'pipe:1',
];

export interface SoundOptions extends VideoOptions {
  /** Gives each frame the sound since the one before. */
  readonly sound?: boolean;
}

export interface SoundedPacket extends Packet {
  readonly sound?: Int16Array;
}

/** The last of the next `count` samples. Undefined once the sound has ended. */
async function nextSamples(reader: ByteReader, count: number): Promise<Int16Array | undefined> {
  let samples: Int16Array | undefined;
  for (let left = count; left > 0 && !(await reader.atEnd()); left -= samples.length) {
    samples = new Int16Array(left % MOST_SAMPLES || MOST_SAMPLES);
    await reader.into(new Uint8Array(samples.buffer)).catch((error: unknown) => {
      if (!(error instanceof EndOfBytes)) throw error;
    });
  }
  return samples;
}

export async function* decodeWithSound(input: VideoInput, options: SoundOptions): AsyncGenerator<SoundedPacket> {
  if (!options.sound || !((typeof input === 'string' && isUrl(input)) || (await isRepeatable(input))))
    return yield* decodeVideo(input, options);
  const ffmpeg = startFfmpeg(
    [...inputArguments(input, options.seek), ...OUTPUT],
    options,
    typeof input === 'string' ? undefined : input.bytes,
  );
  // Node drops the output that is left when a child ends, unless something is already reading it.
  const reader = byteReader(ffmpeg.output.pipe(new PassThrough()));
  let taken = 0;
  try {
    for await (const packet of decodeVideo(input, options)) {
      const due = Math.max(taken, Math.round(packet.time * SOUND_RATE));
      const sound = await nextSamples(reader, due - taken);
      taken = due;
      yield sound ? { ...packet, sound } : packet;
    }
  } finally {
    await ffmpeg.close();
  }
}
