import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { createBudget } from '../../src/io/budget.js';
import { openOutbox } from '../../src/runtime/outbox.js';

beforeEach(() => vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => vi.useRealTimers());

function outbox() {
  const sent = [];
  const tell = openOutbox(({ events }) => sent.push(events.map(({ id }) => id)), createBudget(2 ** 30));
  return { sent, tell: (id, type = 'output', output = undefined) => tell({ type, id, output }) };
}

it('sends a slow stream at once, and a fast one in batches, of which the last does not wait for more', () => {
  const { sent, tell } = outbox();
  for (const id of [0, 1, 2]) tell(id);
  expect(sent).toEqual([[0]]);
  vi.advanceTimersByTime(200);
  tell(3);
  expect(sent).toEqual([[0], [1, 2], [3]]);
});

it('holds back neither a large output nor any other event, and keeps the order', () => {
  const { sent, tell } = outbox();
  for (const id of [0, 1]) tell(id);
  tell(2, 'problem');
  tell(3, 'output', new Uint8Array(2 ** 20));
  expect(sent).toEqual([[0], [1, 2], [3]]);
});
