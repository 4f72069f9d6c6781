import { UsageError } from '../../errors.js';
import type { BoxedScene } from '../../io/box-manifest.js';
import { mediaInput } from '../../io/media/inputs.js';
import { type LabelledLook, trainDiscriminator } from '../../methods/detection/discriminator.js';
import { embeddingSlot } from '../../methods/embedding/slot.js';
import { seededRandom } from '../../methods/maths/random.js';
import type { Model } from '../../methods/model.js';
import { choiceSchema } from '../../methods/slot.js';
import { fingerprintOf } from '../../pipelines/fingerprint.js';
import type { RadarConfig } from '../../pipelines/sar/pipeline.js';
import type { Monitor } from '../monitor.js';
import { readAreas } from '../plan.js';
import type { PoolOptions } from '../pool.js';
import { readInputs } from '../read-inputs.js';

/** Of each kind, and large enough to have a chip. */
const LEAST_EXAMPLES = 10;

export interface RadarTraining extends PoolOptions {
  readonly config: RadarConfig;
  readonly monitor: Monitor;
}

/** The candidates of each scene, at its own size and at half of it, in an order that does not depend on the threads. */
export async function labelCandidates(scenes: readonly BoxedScene[], training: RadarTraining): Promise<LabelledLook[]> {
  const { config, monitor } = training;
  const inputs = scenes.map((scene) => ({ ...mediaInput(scene), epoch: 0 }));
  const pass = {
    options: { ...config, mask: await readAreas(config) },
    boxes: scenes.map(({ boxes }) => boxes),
    quota: Math.max(200, Math.ceil(config.train.examples / (2 * scenes.length))),
    seed: config.train.seed,
  };
  const looks: LabelledLook[][] = [];
  for (const halved of [false, true]) {
    const reading = {
      ...training,
      stage: halved ? 'candidates at half size' : 'candidates',
      onProblem: monitor.problem,
      onOutputs([own = []]: readonly LabelledLook[][], place: number): void {
        looks[2 * place + Number(halved)] = own;
      },
    };
    await readInputs(inputs, { kind: 'sampleCandidates', plan: { ...pass, halved } }, reading);
  }
  return looks.flat();
}

export function learnRadarModel(looks: readonly LabelledLook[], { config, monitor }: RadarTraining): Model {
  for (const target of [true, false]) {
    const count = looks.filter((look) => look.chip && look.target === target).length;
    if (count >= LEAST_EXAMPLES) continue;
    const remedy = target
      ? 'check that the boxes are in pixels, or add scenes'
      : 'add scenes with land or other clutter';
    throw new UsageError(
      `only ${count} sizeable candidates are ${target ? 'in a box' : 'outside the boxes'}, and training needs ${LEAST_EXAMPLES}; ${remedy}`,
    );
  }
  const learned = trainDiscriminator(looks, config.train.trees, {
    random: seededRandom(config.train.seed),
    progress: monitor.progress,
  });
  const content = { ...learned, embed: choiceSchema(embeddingSlot).parse({ method: 'hadamard' }) };
  return { fingerprint: fingerprintOf(content), ...content };
}
