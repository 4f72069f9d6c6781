// Frames of vtest.avi on topics, for the checks that load a worker.

import { setTimeout as sleep } from 'node:timers/promises';
import { frameHeaders } from '../src/io/kafka/frame-message.js';
import { type Outgoing, openProducer } from '../src/io/kafka/producer.js';
import { readStored, type StoredFrame } from '../src/io/media/stored-frames.js';
import { ffmpeg } from './command.js';
import { dataPath, scratchPath } from './data.js';

const PARTITIONS = 4;

/** The first frames at 640x480, as a file in H.264. */
export function cameraClip(frames: number): string {
  const path = scratchPath('camera.mp4');
  const words = [
    '-frames:v',
    String(frames),
    '-vf',
    'scale=640:480',
    '-c:v',
    'libx264',
    '-preset',
    'veryfast',
    '-g',
    '20',
  ];
  ffmpeg('-i', dataPath('video/vtest.avi'), ...words, path);
  return path;
}

export async function cameraFrames(count: number, codec: 'jpeg' | 'raw'): Promise<StoredFrame[]> {
  const frames: StoredFrame[] = [];
  for await (const frame of readStored({ kind: 'media', path: cameraClip(count) }, { codec })) frames.push(frame);
  return frames;
}

/** Sends `count` frames of each stream in turn, going round `frames`. With `fps`, it sends them in real time. */
export async function feed(
  brokers: string,
  topic: string,
  frames: readonly StoredFrame[],
  { streams, count, fps }: { streams: number; count: number; fps?: number },
): Promise<void> {
  const producer = await openProducer(brokers, [topic], 2 ** 26);
  const began = performance.now();
  for (let index = 0; index < count; index++) {
    const frame = { ...frames[index % frames.length], index, time: index / 10 };
    for (let stream = 0; stream < streams; stream++) {
      const message: Outgoing = {
        topic,
        key: `camera-${stream}`,
        partition: stream % PARTITIONS,
        value: frame.bytes,
        headers: frameHeaders(frame, index === count - 1),
      };
      await producer.send(message);
    }
    if (fps) await sleep(began + (1000 * (index + 1)) / fps - performance.now());
  }
  await producer.close();
}
