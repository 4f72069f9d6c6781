// A group of alarms is ragged: speckle leaves holes in a target and specks beside it. GeoS gives it a clean
// outline, from each pixel's odds of being the target's exponential speckle rather than the clutter's.
import { bestOf, proposer } from '../cleaning/geos.js';
import { zeros } from '../maths/matrix.js';
import { sum } from '../maths/vector.js';
import { boxOf, runsOf } from './blobs.js';
import { intensitiesOf, type Surroundings } from './candidates.js';
import type { AlarmRun } from './detector.js';

const MARGIN = 4;
const RADII = [1, 2, 3];
const propose = proposer({ gamma: 0.1, nu: 12, mu: 2, blur: 1, lambda: 1, eta: 10 }, RADII, RADII);
const SURE = 6;
/** A glint would otherwise make the rest of its target look like clutter. */
const BRIGHTEST = 4;

/** The group itself, if it is too small to survive. */
export function outlined(group: readonly AlarmRun[], around: Surroundings): readonly AlarmRun[] {
  const { top, rows } = around;
  const box = boxOf(group);
  const [left, first] = [Math.max(0, box.x0 - MARGIN), box.y0];
  const [columns, height] = [Math.min(rows[0].length, box.x1 + MARGIN) - left, box.y1 - first];
  const [clutter, threshold] = (['clutter', 'threshold'] as const).map(
    (key) => sum(group.map((run) => run[key])) / group.length,
  );
  const alarming = intensitiesOf(group, around);
  const target = Math.min(sum(alarming) / alarming.length, BRIGHTEST * threshold);
  const [odds, guide] = [zeros(height, columns), zeros(height, columns)];
  for (let i = 0; i < odds.values.length; i++) {
    const intensity = rows[first - top + Math.floor(i / columns)][left + (i % columns)];
    const own = intensity * (1 / clutter - 1 / target) - Math.log(target / clutter);
    odds.values[i] = Number.isNaN(own) ? -SURE : Math.max(-SURE, Math.min(SURE, own));
    guide.values[i] = 10 * Math.log10(Math.max(1, Math.min(target / clutter, intensity / clutter || 1)));
  }
  const { mask } = bestOf(propose({ odds, guide }));
  const known = mask.map(
    (own, i) => own & Number(!Number.isNaN(rows[first - top + Math.floor(i / columns)][left + (i % columns)])),
  );
  const runs = runsOf(known, columns).map(({ y, x0, x1 }) => ({
    y: first + y,
    x0: left + x0,
    x1: left + x1,
    clutter,
    threshold,
  }));
  return runs.length > 0 ? runs : group;
}
