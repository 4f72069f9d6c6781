import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createOffsetLedger } from '../../src/runtime/offset-ledger.js';

it('allows exactly the offsets before the first frame whose results are still to come', () => {
  const step = fc.tuple(
    fc.constantFrom('frame', 'frame', 'frame', 'settle', 'discard', 'release'),
    fc.nat(3),
    fc.nat(12),
  );
  const check = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const ledger = createOffsetLedger();
    const log = [[], []];
    for (const [action, id, index] of steps) {
      const messages = log[id % 2];
      const own = messages.filter((message) => message.id === id);
      if (action === 'frame') {
        ledger.hold(id, own.length, id % 2, messages.length);
        ledger.passed(id % 2, messages.length);
        messages.push({ id, done: false });
      } else {
        ledger[action](id, index);
        for (const [i, message] of own.entries())
          message.done ||= { settle: i < index, discard: i === index, release: true }[action];
      }
      for (const [partition, all] of log.entries()) {
        const open = all.findIndex(({ done }) => !done);
        expect(ledger.safeOffsets().get(partition) ?? 0).toBe(open < 0 ? all.length : open);
      }
    }
  });
  fc.assert(check);
});
