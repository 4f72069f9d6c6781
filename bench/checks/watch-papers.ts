// The figures of the papers that `watch` is built on.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { bestOf, proposer } from '../../src/methods/cleaning/geos.js';
import { normal, seededRandom } from '../../src/methods/maths/random.js';
import { concatenate, indices } from '../../src/methods/maths/vector.js';
import { framesift } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { atMost, type Figure } from '../figure.js';
import { asBytes, PEERS, preparePython } from '../peers.js';

/** The paper's test errors, with the slack that its missing settings are allowed. */
const UCR_BARS = { GunPoint: 0.047, Coffee: 0.04, Trace: 0.04, CBF: 0.04, ECG200: 0.1, OSULeaf: 0.17 };

export function ucrError(name: string, ...words: string[]): number {
  const model = scratchPath('model.fsm');
  framesift('train', dataPath(`ucr/${name}_TRAIN.tsv`), '--model', model, ...words);
  const { inputs, correct } = JSON.parse(
    framesift('eval', dataPath(`ucr/${name}_TEST.tsv`), '--model', model, '--json'),
  );
  return (inputs - correct) / inputs;
}

export function* ucr(full: boolean): Generator<Figure> {
  for (const [name, bar] of Object.entries(UCR_BARS).slice(0, full ? undefined : 2))
    yield atMost(`UCR ${name}, test error`, ucrError(name), bar, 3);
}

const SIZE = { rows: 240, columns: 320 };
/** The defaults of `clean`. */
const MODEL = { gamma: 0.05, nu: 12, mu: 2, lambda: 4, eta: 40 };
const CONTRAST = 60;

/** A wavy shape with a hole, in noise. The odds are those of the two Gaussians that made it. */
export function* againstMinCut(): Generator<Figure> {
  for (const sigma of [20, 30, 40]) {
    const random = seededRandom(sigma);
    const levels = Float32Array.from(indices(SIZE.rows * SIZE.columns), (i) => {
      const [x, y] = [(i % SIZE.columns) - 160, Math.floor(i / SIZE.columns) - 120];
      const inside = Math.hypot(x, y) < 75 + 25 * Math.sin(5 * Math.atan2(y, x)) && Math.hypot(x - 10, y) > 20;
      return CONTRAST * (Number(inside) - 0.5) + sigma * normal(random);
    });
    const odds = levels.map((level) => (CONTRAST * level) / sigma ** 2);
    const words = [SIZE.columns, SIZE.rows, MODEL.lambda, MODEL.eta].map(String);
    const cut = execFileSync(preparePython(), [join(PEERS, 'min_cut.py'), ...words], {
      input: asBytes(concatenate([odds, levels])),
    });
    const field = { odds: { ...SIZE, values: odds }, guide: { ...SIZE, values: levels } };
    const [plain, blurred] = [0, 1.2].map((blur) => {
      const { mask } = bestOf(proposer({ ...MODEL, blur }, [1, 2, 3], [1, 2, 3])(field));
      return (100 * mask.filter((own, i) => own !== cut[i]).length) / mask.length;
    });
    const name = `GeoS against the min-cut at a contrast of ${CONTRAST / sigma} sigmas, % of pixels with \`clean.blur=1.2\` (${plain.toFixed(2)} without)`;
    yield atMost(name, blurred, 1, 2);
  }
}
