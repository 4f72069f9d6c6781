import { bundledModel, loadModel } from '../io/model-file.js';
import { readArea } from '../io/raster/read-area.js';
import type { Areas } from '../operators/test-clutter.js';
import type { Plan } from '../pipelines/pipeline.js';
import type { Configured, MaskFiles } from './config.js';

export async function readAreas({ mask = {} }: MaskFiles): Promise<Areas> {
  const [ignore, within] = await Promise.all(
    [mask.ignore, mask.within].map((path) => (path === undefined ? path : readArea(path))),
  );
  return { ignore, within };
}

/** Reads the files that a config names, and has its pipeline plan the run. `model` wins over the config's. */
export async function planRun({ pipeline, config }: Configured, model: string | undefined): Promise<Plan> {
  return pipeline.plan(
    config,
    await loadModel(model ?? config.model ?? bundledModel(pipeline.defaultModel)),
    await readAreas(config),
  );
}
