import * as z from 'zod';
import { UsageError } from '../errors.js';
import { hasSceneName, hasVideoName } from '../io/media/names.js';
import { pathNamedIn } from '../io/named-path.js';
import { between, parseOptions, section, whole } from '../methods/options.js';
import { camerasOption } from '../pipelines/cameras.js';
import type { IndexConfig } from '../pipelines/index/config.js';
import { isLayer, type Layer, layered } from '../pipelines/layers.js';
import type { AnyPipeline } from '../pipelines/pipeline.js';
import { pipelineNamed } from '../pipelines/registry.js';
import type { WatchConfig } from '../pipelines/watch/pipeline.js';

const MIB = 2 ** 20;
const PATH_LIKE = /[./\\]/;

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
  cameras: camerasOption({}),
  live: section({
    stallSeconds: between(0.1, 3600)
      .default(5)
      .describe('A live source that is silent for this long is connected to again.'),
    maxDelaySeconds: between(0.01, 3600).default(2).describe('A live frame that has waited this long is dropped.'),
  }).prefault({}),
  buffer: section({
    bytes: whole(1, 1024 * MIB)
      .default(16 * MIB)
      .describe('The most bytes in each queue between source and sink.'),
  }).prefault({}),
  files: section({
    maxBytes: whole(1, 1024 * MIB)
      .default(16 * MIB)
      .describe('Output files are written once their rows have this many bytes,'),
    maxSeconds: between(0.01, 86_400).default(10).describe('or once their first row is this old.'),
    joinFiles: whole(0).default(64).describe('So many small files in a row are joined into one. 0 joins none.'),
    keepSeconds: between(1, 1e10).optional().describe('Older files are deleted,'),
    keepBytes: whole(1).optional().describe('and so are the oldest while the folder holds more than this.'),
  }).prefault({}),
  kafka: section({
    commitSeconds: between(0.01, 60).default(1).describe('Results, state and offsets are committed this often.'),
    snapshotSeconds: between(0, 3600)
      .default(30)
      .describe("A stream's state is stored whole at least this often. A restore replays the rest."),
    idleSeconds: between(0.001, 1e9).default(60).describe("A stream's open shot ends after this long with no frame."),
    maxStreams: whole(1).default(256).describe('The most streams open at once. The stalest gives way to a new one.'),
    maxMessageBytes: whole(1, 1024 * MIB)
      .default(64 * MIB)
      .describe('A larger message, its chunks together, is a dead letter.'),
    overload: z
      .enum(['block', 'latest'], 'expected block or latest')
      .default('block')
      .describe('When frames come too fast: `block` loses none, and `latest` drops the old.'),
    maxDelaySeconds: between(0, 3600)
      .default(2)
      .describe("Under `latest`, a frame this far behind its stream's newest is dropped."),
    properties: z
      .custom<Layer>(isLayer, 'expected a group of keys')
      .optional()
      .describe('Any librdkafka properties, such as `security.protocol`.'),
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
  return { pipeline, config: parseOptions(section({ ...runtimeOptions, ...pipeline.options }), layer) };
}

/** A run with the defaults starts sooner without the parser. */
const loadYaml = (): Promise<typeof import('../io/config-file.js')> => import('../io/config-file.js');

async function layerOf(settings: readonly string[]): Promise<Layer> {
  return settings.length > 0 ? (await loadYaml()).parseSettings(settings) : {};
}

/** The files that a config names are relative to its own `path`. */
function withFilesLocated(layer: Layer, path: string): Layer {
  const { model, mask = {}, classify, clips } = layer as Partial<RuntimeConfig & WatchConfig>;
  const located = (file: string | undefined): string | undefined =>
    file === undefined ? file : pathNamedIn(path, file);
  // A bare word names the network that comes with framesift.
  const networksIn = (features: unknown): Layer => {
    if (!isLayer(features)) return {};
    const { network } = features;
    const halves = ['first', 'second'].filter((half) => isLayer(features[half]));
    return {
      ...(typeof network === 'string' && PATH_LIKE.test(network) && { network: located(network) }),
      ...Object.fromEntries(halves.map((half) => [half, networksIn(features[half])])),
    };
  };
  const withNetwork = (own: unknown): Layer =>
    isLayer(own) && isLayer(own.features) ? { features: networksIn(own.features) } : {};
  const channels = isLayer(layer.channels) && Object.entries(layer.channels);
  return layered(
    layer,
    withNetwork(layer),
    channels ? { channels: Object.fromEntries(channels.map(([name, own]) => [name, withNetwork(own)])) } : {},
    { model: located(model) },
    layer.mask ? { mask: { ignore: located(mask.ignore), within: located(mask.within) } } : {},
    classify ? { classify: { model: located(classify.model) } } : {},
    clips ? { clips: { folder: located(clips.folder) } } : {},
  );
}

async function readLayer(path: string): Promise<Layer> {
  const layer = await (await loadYaml()).readConfigFile(path);
  try {
    check(layer);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${path}: ${error.message}`) : error;
  }
  return withFilesLocated(layer, path);
}

/** `target` is a pipeline's name or a config file, and `settings` are the words of `--set`. */
export async function loadConfig(target: string, settings: readonly string[]): Promise<Configured> {
  if (hasVideoName(target) || hasSceneName(target)) {
    throw new UsageError(`name a pipeline or a config before the inputs, as in: framesift run index ${target}`);
  }
  const base = PATH_LIKE.test(target) ? await readLayer(target) : { pipeline: target };
  return check(layered(base, await layerOf(settings)));
}

/** For the commands that take an optional `--config`. */
export async function loadOptionalConfig(file: string | undefined, settings: readonly string[]): Promise<Configured> {
  return check(layered(file === undefined ? {} : await readLayer(file), await layerOf(settings)));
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

/** For the commands that need no pipeline. A config that is a pipeline's serves them too. */
export async function loadRuntimeConfig({
  config,
  set = [],
}: {
  config?: string;
  set?: readonly string[];
}): Promise<RuntimeConfig> {
  return (await loadOptionalConfig(config, set)).config;
}
