import { expect, it } from 'vitest';
import { createStreamTable } from '../../src/runtime/stream-table.js';

function table(limits = {}) {
  const closed = [];
  const streams = createStreamTable({ idleSeconds: 10, maxStreams: 9, ...limits }, (id) => closed.push(id));
  const place = (stream, seconds, more = {}) =>
    streams.place({ stream, partition: 0, timestamp: 1e12 + 1000 * seconds, ...more });
  return { streams, closed, place };
}

it("numbers bare frames, and times them by their records' timestamps", () => {
  const { place } = table();
  expect([place('a', 5), place('b', 5.2), place('a', 5.5)]).toMatchObject([
    { id: 0, index: 0, time: 0 },
    { id: 1, index: 0, time: 0 },
    { id: 0, index: 1, time: 0.5 },
  ]);
});

it('drops a repeat, goes on over a gap, and starts an epoch when the numbers go back or the stream has ended', () => {
  const { place, streams, closed } = table();
  expect([4, 4, 9, 2].map((index) => place('a', 0, { index })?.epoch)).toEqual([0, undefined, 0, 1]);
  streams.end('a', 0);
  expect(place('a', 0, { index: 2 }).epoch).toBe(2);
  expect(closed).toEqual([0, 1]);
});

it('closes an idle stream by the timestamps of its own partition, and keeps its numbering', () => {
  const { place, closed } = table();
  place('a', 0);
  place('elsewhere', 100, { partition: 1 });
  place('b', 9);
  expect(closed).toEqual([]);
  place('b', 11);
  expect(closed).toEqual([0]);
  expect(place('a', 12)).toMatchObject({ id: 3, epoch: 0, index: 1, time: 12 });
});

it('does not take a camera whose clock is behind for idle', () => {
  const { place, closed } = table();
  for (let second = 0; second < 30; second++) {
    place('ahead', 3600 + second);
    place('behind', second);
  }
  expect(closed).toEqual([]);
});

it('closes the stalest stream when there are too many', () => {
  const { place, closed } = table({ maxStreams: 2 });
  for (const stream of ['a', 'b', 'a', 'c']) place(stream, 0);
  expect(closed).toEqual([1]);
});
