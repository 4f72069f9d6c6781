import { parse } from 'yaml';
import { causeOf, UsageError } from '../errors.js';
import { isLayer, type Layer, layered } from '../pipelines/layers.js';
import { readText } from './text-file.js';

/** YAML reads a heading with nothing under it as null. That is the same as leaving it empty. */
function emptySections(_key: unknown, value: unknown): unknown {
  return value === null ? {} : value;
}

export async function readConfigFile(path: string): Promise<Layer> {
  let config: unknown;
  try {
    config = parse((await readText(path)).replace(/\r(?!\n)/g, '\n'), emptySections, { logLevel: 'error' });
  } catch (error) {
    // A YAML error goes on to quote the file.
    throw new UsageError(`${path}: ${causeOf(error).replace(/:; .*/, '')}`);
  }
  if (!isLayer(config)) throw new UsageError(`${path}: a config is a list of "key: value" lines`);
  return config;
}

function parseSetting(setting: string): Layer {
  const [, path, text] = /^([^=]+)=(.+)$/s.exec(setting) ?? [];
  const keys = path?.trim().split('.');
  if (!keys || keys.includes(''))
    throw new UsageError(`--set ${setting.replace(/=.+/s, '=...')}: expected key=value, as in assign.method=exact`);
  let value: unknown;
  try {
    // A password that looks like a number must stay as it was typed.
    value = path.startsWith('kafka.properties.') ? text : parse(text, { logLevel: 'error' });
  } catch {
    value = text;
  }
  return keys.reduceRight((inner, key) => ({ [key]: inner }), value) as Layer;
}

/** The words of `--set` as one layer. Each value is read as YAML. */
export function parseSettings(settings: readonly string[]): Layer {
  return layered(...settings.map(parseSetting));
}
