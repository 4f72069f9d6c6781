import { afterEach, expect, it, vi } from 'vitest';
import { inputArguments } from '../../src/io/media/input-arguments.js';
import { readLive } from '../../src/io/media/live.js';

afterEach(() => vi.useRealTimers());

/** A camera at 10 frames a second and its reader, on a made-up clock. `arrival` is when a frame can first be read. */
async function read(workMs, arrival) {
  vi.useFakeTimers({ toFake: ['Date'], now: 0 });
  async function* connect() {
    for (let index = 0; ; index++) {
      vi.setSystemTime(Math.max(Date.now(), arrival(index)) + 1);
      yield { index, time: index / 10 };
    }
  }
  const [delays, warnings] = [new Map(), []];
  for await (const { index } of readLive(
    connect,
    { stallSeconds: 5, maxDelaySeconds: 2 },
    { onDropped: (text) => warnings.push(text) },
  )) {
    delays.set(index, Date.now() - arrival(index));
    if (index >= 999) break;
    vi.setSystemTime(Date.now() + workMs);
  }
  return { delays, warnings };
}

it('drops nothing for a reader that keeps up, though the camera has a slow clock', async () => {
  expect(await read(50, (index) => 100.1 * index)).toMatchObject({ delays: { size: 1000 }, warnings: [] });
});

it('bounds the delay of a slow reader, and counts what it drops', async () => {
  const { delays, warnings } = await read(250, (index) => 100 * index);
  expect(Math.max(...delays.values())).toBeLessThan(2600);
  expect(delays.size).toBeGreaterThan(390);
  const last = Math.max(...delays.keys());
  expect(warnings.at(-1)).toBe(`${last + 1 - delays.size} of the first ${last + 1} frames were dropped to keep up`);
});

it('accepts a delay of the network that has come to stay', async () => {
  const { delays } = await read(10, (index) => 100 * index + (index > 100 ? 4000 : 0));
  expect(delays.size).toBeGreaterThan(900);
});

it('opens a device by its driver', () => {
  expect(inputArguments('/dev/video2').slice(-4)).toEqual(['-f', 'v4l2', '-i', '/dev/video2']);
  expect(inputArguments('dshow://video=Front').slice(-4)).toEqual(['-f', 'dshow', '-i', 'video=Front']);
});
