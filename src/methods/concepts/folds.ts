import { drawIndices, type Random } from '../maths/random.js';
import { argMax, indices, sum } from '../maths/vector.js';

/** Of folds that are equally crowded, the smallest is taken. */
const TIE_BREAK = 1e-9;

/**
 * Deals `rows` into up to `count` folds, a whole group at a time. A group goes to the fold that has least of its
 * concepts so far, and the groups with rare concepts go first.
 */
export function groupedFolds(
  rows: readonly number[],
  labels: readonly Uint8Array[],
  groups: ArrayLike<number>,
  count: number,
  random: Random,
): number[][] {
  const byGroup = new Map<number, number[]>();
  for (const row of rows) {
    const own = byGroup.get(groups[row]) ?? [];
    own.push(row);
    byGroup.set(groups[row], own);
  }
  const totals = labels.map((own) => sum(rows.map((row) => own[row])) || 1);
  const members = [...byGroup.values()];
  const dealt = Array.from(drawIndices(members.length, members.length, random), (i) => {
    const shares = labels.map((own, concept) => sum(members[i].map((row) => own[row])) / totals[concept]);
    return { rows: members[i], shares, weight: Math.max(...shares) };
  });
  const folds = indices(count).map(() => ({ rows: [] as number[], shares: labels.map(() => 0) }));
  for (const group of dealt.sort((a, b) => b.weight - a.weight)) {
    const crowding = folds.map(
      (fold) => sum(fold.shares.map((share, concept) => share * group.shares[concept])) + TIE_BREAK * fold.rows.length,
    );
    const fold = folds[argMax(crowding.map((own) => -own))];
    fold.rows = fold.rows.concat(group.rows);
    fold.shares = fold.shares.map((share, concept) => share + group.shares[concept]);
  }
  return folds.map((fold) => fold.rows).filter(({ length }) => length > 0);
}
