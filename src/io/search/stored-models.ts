// A run leaves a copy of its model in its output folder, so that a search can describe a query the same way.
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Model } from '../../methods/model.js';
import { OWN_PREFIX } from '../atomic-file.js';
import { saveModel } from '../model-file.js';

export const storedModelPath = (folder: string, fingerprint: string): string =>
  join(folder, `${OWN_PREFIX}${fingerprint.replace(/\W/g, '_')}.fsm`);

export async function keepModel(folder: string, model: Model): Promise<void> {
  const path = storedModelPath(folder, model.fingerprint);
  if (!existsSync(path)) await saveModel(model, path);
}

export async function storedModels(folder: string): Promise<string[]> {
  const names = (await readdir(folder)).filter((name) => name.startsWith(OWN_PREFIX) && name.endsWith('.fsm'));
  return names.sort().map((name) => join(folder, name));
}
