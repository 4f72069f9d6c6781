import type { MaskStrip } from '../radar/region-ledger.js';

/** Each row of ids from the first, with 0 where no strip covers it. The same array is given every time. */
export function* labelRows(strips: readonly MaskStrip[], width: number): Generator<Float64Array> {
  const row = new Float64Array(width);
  let y = 0;
  for (const { top, ids, lengths } of strips) {
    if (top < y) continue;
    for (; y < top; y++) yield row.fill(0);
    for (let run = 0, x = 0; run < ids.length; run++) {
      for (let left = lengths[run]; left > 0; ) {
        const count = Math.min(left, width - x);
        row.fill(ids[run], x, x + count);
        left -= count;
        x = (x + count) % width;
        if (x > 0) continue;
        y++;
        yield row;
      }
    }
  }
}
