// The learning-rate schedules of Wang et al. 2020 (Eq. 9 and Table 3), and SMSO's. The paper gives them in
// epochs of its own runs; here each is stretched over however many epochs there are.

/** The share of the first rate, when `done` of the training is over. `losses` are those of the epochs so far. */
type Schedule = (done: number, losses: readonly number[]) => number;

const FLAT_EPOCHS = 8;
/** Each stage falls in a line from its first share to its second. */
const STAGES = [
  [1, 1 / 60],
  [1 / 6, 1 / 600],
  [1 / 60, 1 / 6000],
];

function plateausIn(losses: readonly number[]): number {
  let [best, flat, plateaus] = [Infinity, 0, 0];
  for (const loss of losses) {
    flat = loss < best ? 0 : flat + 1;
    best = Math.min(best, loss);
    if (flat === FLAT_EPOCHS) [flat, plateaus] = [0, plateaus + 1];
  }
  return plateaus;
}

export const SCHEDULES = {
  adjusted: (done) => (1 - done) ** 2,
  fast: (done) => (1 - done) ** 11,
  linear: (done) => 1 - done,
  // A tenth after each 30 epochs of 100.
  step: (done) => 0.1 ** Math.floor((100 * done) / 30),
  // 0.92 an epoch for 100, which is within a third of 0.98 an epoch for 400.
  exponential: (done) => 0.92 ** (100 * done),
  stages(done): number {
    const stage = Math.min(Math.floor(done * STAGES.length), STAGES.length - 1);
    const [first, last] = STAGES[stage];
    return first + (last - first) * (done * STAGES.length - stage);
  },
  plateau: (_done, losses) => 0.1 ** plateausIn(losses),
} satisfies Record<string, Schedule>;
