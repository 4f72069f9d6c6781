// A made-up fixed camera, at 10 frames a second.
import { seededRandom } from '../../src/methods/maths/random.js';
import { watchVideo } from '../../src/pipelines/watch/watch-video.js';
import { normal, picture, scene, through, tinyModel } from './synthetic.js';

export const SIZE = { width: 160, height: 120 };
const PAD = 8;

function ground(seed) {
  const waves = scene(seed);
  const random = seededRandom(seed);
  const tiles = Array.from({ length: 400 }, () => 50 * (random() - 0.5));
  const level = (x, y) => 125 + 0.15 * (waves(x, y) - 128) + tiles[Math.floor(y / 11) * 20 + Math.floor(x / 13)];
  return picture(level, SIZE.width + 2 * PAD, SIZE.height + 2 * PAD);
}
const GROUNDS = [ground(1), ground(2)];

/** A dark box of 12 by 26 whose centre is at `place(t)` from frame `from` until `to`. */
export const walker =
  (from, to, place, paint = () => 20) =>
  (x, y, t) => {
    const [cx, cy] = place(t - from);
    return t >= from && t < to && Math.abs(x + 0.5 - cx) < 6 && Math.abs(y + 0.5 - cy) < 13
      ? paint(x - cx, y - cy)
      : undefined;
  };

export function yard(count, { things = [], light = () => 1, shake = () => [0, 0], view = () => 0 } = {}) {
  const random = seededRandom(count);
  const noise = Array.from({ length: 30_000 }, () => 2 * normal(random));
  return Array.from({ length: count }, (_, t) => {
    const [dx, dy] = shake(t);
    const { pixels, width } = GROUNDS[view(t)];
    let at = Math.floor(9000 * random());
    function level(x, y) {
      let own = pixels[(y - dy + PAD) * width + x - dx + PAD];
      for (const thing of things) own = thing(x - dx, y - dy, t) ?? own;
      return light(t, x, y) * own + noise[at++];
    }
    return { ...picture(level, SIZE.width, SIZE.height), index: t, time: t / 10 };
  });
}

export async function watch(frames, options, model = tinyModel()) {
  const items = await through(frames, watchVideo(model, options));
  const events = items.flatMap((item) => item.events);
  const [opened, closed] = ['open', 'close'].map((phase) => events.filter((event) => event.phase === phase));
  return { items, opened, closed };
}

/** Rising and falling ramps with noise, of many lengths. */
export function ramps(count, seed) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, (_, i) => {
    const [length, start] = [50 + Math.floor(30 * random()), 12 * random()];
    const signal = Float32Array.from(
      { length },
      (_, t) => (i % 2 ? 1 : -1) * (((t + start) % 12) - 6) + 0.5 * normal(random),
    );
    return { label: i % 2 ? 'rising' : 'falling', signal };
  });
}
