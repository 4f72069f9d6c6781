// `watch` on real video, on real video that is shaken, and on a real scene that is emptied and lit anew.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { readMasks } from '../../src/io/arrow/read-masks.js';
import { filesOf } from '../../src/io/arrow/read-tables.js';
import { writeVideo } from '../../src/io/media/write-video.js';
import { normal, seededRandom } from '../../src/methods/maths/random.js';
import { indices, quantile } from '../../src/methods/maths/vector.js';
import { ffmpeg, runInto } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { atLeast, atMost, type Figure } from '../figure.js';

const HIGHWAY = { width: 320, height: 240 };
const SHAKE = 5;
const UNSCORED = [85, 170];

function decoded(path: string, filter: string): Buffer {
  return ffmpeg('-i', path, '-vf', filter, '-vsync', '0', '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-');
}

async function filmed(
  size: typeof HIGHWAY,
  fps: number,
  count: number,
  frameAt: (index: number) => Uint8Array,
): Promise<string> {
  const path = scratchPath('video.mp4');
  async function* frames(): AsyncGenerator<Uint8Array> {
    for (const index of indices(count)) yield frameAt(index);
  }
  await writeVideo(path, { ...size, fps }, frames());
  return path;
}

/** Moved right and down. The edge repeats. */
function moved(pixels: Uint8Array, channels: number, [dx, dy]: readonly number[]): Uint8Array {
  const { width, height } = HIGHWAY;
  const out = new Uint8Array(pixels.length);
  for (let y = 0, at = 0; y < height; y++) {
    const row = Math.max(0, Math.min(height - 1, y - dy)) * width;
    for (let x = 0; x < width; x++) {
      const from = channels * (row + Math.max(0, Math.min(width - 1, x - dx)));
      for (let c = 0; c < channels; c++) out[at++] = pixels[from + c];
    }
  }
  return out;
}

export async function highwayF(
  video: string,
  words: readonly string[] = [],
  shifts?: readonly number[][],
): Promise<number> {
  const masks = await readMasks(runInto('watch', video, ...words), video);
  let [both, either] = [0, 0];
  for (const name of readdirSync(dataPath('cdnet/highway'))) {
    const frame = Number.parseInt(name, 10);
    const truth = moved(
      await sharp(join(dataPath('cdnet/highway'), name))
        .extractChannel(0)
        .raw()
        .toBuffer(),
      1,
      shifts?.[frame] ?? [0, 0],
    );
    for (const [i, id] of masks.mapOf(frame)?.ids.entries() ?? []) {
      if (UNSCORED.includes(truth[i])) continue;
      both += Number(id > 0 && truth[i] === 255);
      either += Number(id > 0) + Number(truth[i] === 255);
    }
  }
  return (2 * both) / either;
}

export async function* highway(full: boolean): AsyncGenerator<Figure> {
  const video = dataPath('cdnet/highway.mp4');
  yield atLeast('CDnet highway, F', await highwayF(video), 0.94, 3);
  if (!full) return;
  const frames = decoded(video, 'null');
  const bytes = 3 * HIGHWAY.width * HIGHWAY.height;
  const random = seededRandom(1);
  const shifts = indices(frames.length / bytes).map(() =>
    [0, 1].map(() => Math.floor((2 * SHAKE + 1) * random()) - SHAKE),
  );
  const shaken = await filmed(HIGHWAY, 30, shifts.length, (i) =>
    moved(frames.subarray(i * bytes, (i + 1) * bytes), 3, shifts[i]),
  );
  yield atLeast(`the same, shaken by up to ${SHAKE} pixels`, await highwayF(shaken, [], shifts), 0.85, 3);
}

const ROOM = { width: 384, height: 288 };
const ROOM_FRAMES = 240;
const SWITCH = { on: 110, off: 180 };
const WALK = { from: 104, speed: 5, width: 18, height: 56 };

/** The gain at a place, from 0 to 1 each way, while the light is on. */
const LIGHTS: Readonly<Record<string, (x: number, y: number) => number>> = {
  'all over': () => 1.6,
  'dimming all': () => 0.4,
  'of a lamp': (x, y) => 1 + 0.9 * Math.exp(-((x - 0.3) ** 2 + (y - 0.55) ** 2) / 0.08),
};

function room(empty: Uint8Array, light: (x: number, y: number) => number, walks: boolean): Promise<string> {
  const { width, height } = ROOM;
  const random = seededRandom(2);
  const noise = Float32Array.from({ length: empty.length + 1000 }, () => 4 * normal(random));
  const gains = Float32Array.from({ length: width * height }, (_, i) => light((i % width) / width, i / width / height));
  return filmed(ROOM, 10, ROOM_FRAMES, (t) => {
    const fade = 0.9 - 0.25 * Math.min(1, t / 100);
    const left = walks && t >= WALK.from ? 60 + WALK.speed * (t - WALK.from) : -width;
    const start = Math.floor(1000 * random());
    const levels = new Uint8ClampedArray(empty.length);
    for (let i = 0, at = 0; i < gains.length; i++) {
      const [x, y] = [(i % width) - left, Math.floor(i / width) - 120];
      const person = x >= 0 && x < WALK.width && y >= 0 && y < WALK.height;
      const gain = fade * (t >= SWITCH.on && t < SWITCH.off ? gains[i] : 1);
      for (let c = 0; c < 3; c++, at++)
        levels[at] = gain * (person ? (y < 28 ? 50 + 20 * c : 40) : empty[at]) + noise[start + at];
    }
    return new Uint8Array(levels.buffer);
  });
}

async function openings(video: string): Promise<{ kind: string; frame: number }[]> {
  const events: { kind: string; frame: number }[] = [];
  for await (const table of filesOf(runInto('watch', video), 'events')) {
    for (const { phase, kind, end_frame: end } of table)
      if (phase === 'open') events.push({ kind, frame: Number(end) - 1 });
  }
  return events;
}

/** The scene is vtest.avi's, without its people. */
export async function* lighting(full: boolean): AsyncGenerator<Figure> {
  const some = decoded(dataPath('video/vtest.avi'), `framestep=53,scale=${ROOM.width}:${ROOM.height}`);
  const bytes = 3 * ROOM.width * ROOM.height;
  const empty = new Uint8Array(bytes).map((_, at) =>
    quantile(
      indices(some.length / bytes).map((i) => some[i * bytes + at]),
      0.5,
    ),
  );
  for (const [name, light] of Object.entries(LIGHTS).slice(full ? 0 : -1)) {
    yield atMost(
      `events in an empty scene with noise, a fade and a light ${name}`,
      (await openings(await room(empty, light, false))).length,
      0,
      0,
    );
    const events = await openings(await room(empty, light, true));
    const delay = (events[0]?.frame ?? Infinity) - WALK.from;
    yield {
      name: 'with a person: events, and frames until the first',
      value: `${events.length}, ${delay}`,
      bar: '1, at most 5',
      met: events.length === 1 && delay >= 0 && delay <= 5,
    };
  }
}
