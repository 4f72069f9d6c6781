import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { UsageError } from '../errors.js';
import { parseSettings, readConfigFile } from '../io/config-file.js';
import { hasSceneName, hasVideoName } from '../io/media/names.js';
import { between, parseOptions, section, whole } from '../methods/options.js';
import type { IndexConfig } from '../pipelines/index/config.js';
import { type Layer, layered } from '../pipelines/layers.js';
import type { AnyPipeline } from '../pipelines/pipeline.js';
import { pipelineNamed } from '../pipelines/registry.js';

const MIB = 2 ** 20;

/** The sections that every pipeline's config has. */
export const runtimeOptions = {
  pipeline: z
    .string('expected the name of a pipeline')
    .default('index')
    .describe('The pipeline that the config is for.'),
  model: z
    .string('expected a path')
    .optional()
    .describe('A model file, relative to the config. `--model` wins over it.'),
  buffer: section({
    bytes: whole(1, 1024 * MIB)
      .default(16 * MIB)
      .describe('The most bytes in each queue between source and sink.'),
  }).prefault({}),
  files: section({
    maxBytes: whole(1, 1024 * MIB)
      .default(16 * MIB)
      .describe('An output file is written once it has this many bytes,'),
    maxSeconds: between(0.01, 86_400).default(10).describe('or once its first row is this old.'),
  }).prefault({}),
  kafka: section({
    idleSeconds: between(0.001, 1e9).default(60).describe("A stream's open shot ends after this long with no frame."),
    maxStreams: whole(1).default(256).describe('The most streams open at once. The stalest gives way to a new one.'),
  }).prefault({}),
};

export interface MaskFiles {
  readonly mask?: { readonly ignore?: string; readonly within?: string };
}

export type RuntimeConfig = z.output<z.ZodObject<typeof runtimeOptions>> & MaskFiles;

export interface Configured {
  readonly pipeline: AnyPipeline;
  /** It also has the pipeline's own sections. */
  readonly config: RuntimeConfig;
}

function check(layer: Layer): Configured {
  const pipeline = pipelineNamed(parseOptions(runtimeOptions.pipeline, layer.pipeline, 'pipeline'));
  return { pipeline, config: parseOptions(section({ ...pipeline.options, ...runtimeOptions }), layer) };
}

async function readLayer(path: string): Promise<Layer> {
  const layer = await readConfigFile(path);
  try {
    check(layer);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${path}: ${error.message}`) : error;
  }
  const { model, mask = {} } = layer as Partial<RuntimeConfig>;
  const located = (file: string | undefined): string | undefined =>
    file === undefined || isAbsolute(file) ? file : join(dirname(path), file);
  return layered(
    layer,
    { model: located(model) },
    layer.mask ? { mask: { ignore: located(mask.ignore), within: located(mask.within) } } : {},
  );
}

/** `target` is a pipeline's name or a config file, and `settings` are the words of `--set`. */
export async function loadConfig(target: string, settings: readonly string[]): Promise<Configured> {
  if (hasVideoName(target) || hasSceneName(target)) {
    throw new UsageError(`name a pipeline or a config before the inputs, as in: framesift run index ${target}`);
  }
  const base = /[./\\]/.test(target) ? await readLayer(target) : { pipeline: target };
  return check(layered(base, parseSettings(settings)));
}

/** For the commands that take an optional `--config`. */
export async function loadOptionalConfig(file: string | undefined, settings: readonly string[]): Promise<Configured> {
  return check(layered(file === undefined ? {} : await readLayer(file), parseSettings(settings)));
}

export function asIndexConfig({ config }: Configured): RuntimeConfig & IndexConfig {
  if (config.pipeline === 'index') return config as RuntimeConfig & IndexConfig;
  throw new UsageError(`concept models belong to the index pipeline, and this config is for ${config.pipeline}`);
}

export async function loadIndexConfig(
  file: string | undefined,
  settings: readonly string[],
): Promise<RuntimeConfig & IndexConfig> {
  return asIndexConfig(await loadOptionalConfig(file, settings));
}
