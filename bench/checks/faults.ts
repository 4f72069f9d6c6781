import type { Broker } from '../../scripts/kafka/broker.js';
import { drawIndices, seededRandom } from '../../src/methods/maths/random.js';
import { PIPELINES } from '../../src/pipelines/registry.js';
import { type Fault, runFaults } from '../faults.js';
import { equalTo, type Figure } from '../figure.js';

const FAULTS: readonly Fault[] = [...new Array<Fault>(20).fill('kill'), 'leave', 'leave', 'leave', 'freeze', 'broker'];

/** `npm test` has the short form. */
export async function* faults(broker: Broker): AsyncGenerator<Figure> {
  for (const [seed, { name }] of PIPELINES.entries()) {
    const order = Array.from(drawIndices(FAULTS.length, FAULTS.length, seededRandom(seed)), (i) => FAULTS[i]);
    const { rows, lost, extra } = await runFaults(broker, name, order, seed);
    yield equalTo(
      `\`${name}\` through ${FAULTS.length} faults: of ${rows} rows, lost and extra`,
      `${lost}, ${extra}`,
      '0, 0',
    );
  }
}
