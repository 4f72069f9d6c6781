import { setImmediate as turn } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { rollingFiles } from '../../src/io/arrow/rolling-files.js';

it('writes a file when it is large enough, or old enough', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const written = [];
  const files = rollingFiles({ maxBytes: 10, maxSeconds: 5 }, async (key, items) => void written.push([key, ...items]));
  for (const [key, item] of [
    ['a', 1],
    ['b', 2],
    ['a', 3],
    ['a', 4],
  ])
    await files.add(key, item, 6);
  expect(written).toEqual([['a', 1, 3]]);
  await vi.advanceTimersByTimeAsync(5000);
  expect(written).toEqual([
    ['a', 1, 3],
    ['b', 2],
    ['a', 4],
  ]);
});

it('holds the caller back while a file is being written', async () => {
  let finish = () => undefined;
  const files = rollingFiles(
    { maxBytes: 1, maxSeconds: 5 },
    () =>
      new Promise((resolve) => {
        finish = resolve;
      }),
  );
  const added = files.add('a', 1).then(() => 'added');
  expect(await Promise.race([added, turn('waiting')])).toBe('waiting');
  finish();
  expect(await added).toBe('added');
});

it('still writes the other tables when one fails, and then fails for good', async () => {
  const written = [];
  const files = rollingFiles({ maxBytes: 100, maxSeconds: 5 }, async (key) => {
    if (key === 'a') throw new Error('the disk is full');
    written.push(key);
  });
  for (const key of ['a', 'b']) await files.add(key, 1);
  await expect(files.flush()).rejects.toThrow('the disk is full');
  await expect(files.flush()).rejects.toThrow('the disk is full');
  expect(written).toEqual(['b']);
});
