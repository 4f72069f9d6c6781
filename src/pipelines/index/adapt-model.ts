// A run may change how a model's features are sampled and encoded, but not what it learned.
import { UsageError } from '../../errors.js';
import { embeddingSlot } from '../../methods/embedding/slot.js';
import { encoderSlot } from '../../methods/encoder/slot.js';
import { featureSlot } from '../../methods/features/slot.js';
import type { Channel, Model } from '../../methods/model.js';
import { parseOptions, suggestion } from '../../methods/options.js';
import { scorerSlot } from '../../methods/scorer/slot.js';
import { type Choice, choiceSchema, choose } from '../../methods/slot.js';
import { fingerprintOf } from '../fingerprint.js';
import { isLayer, type Layer, layered } from '../layers.js';
import { channelSettings, type IndexConfig } from './config.js';

type Change = [key: string, value: unknown];

/** The keys of `wanted` whose values are not those of `trained`. */
function changes(trained: object, wanted: object): Change[] {
  return Object.entries(wanted).filter(
    ([key, value]) => fingerprintOf([(trained as Layer)[key]]) !== fingerprintOf([value]),
  );
}

function refuseChange(section: string, trained: object, wanted: object): void {
  const [change] = changes(trained, wanted);
  if (!change) return;
  const [key, value] = change;
  const was = (trained as Layer)[key];
  if (isLayer(was) && isLayer(value)) refuseChange(`${section}.${key}`, was, value);
  throw new UsageError(
    `${section}.${key} is ${value} here, but the model was trained with ${was}; train a model with this setting and pass it as --model`,
  );
}

function adaptChannel(
  channel: Channel,
  config: IndexConfig,
): { channel: Channel; changed: Layer; warnings: readonly string[] } {
  // Checking the stored settings alone fills in any option that is newer than the model.
  const trained = channelSettings({} as IndexConfig, channel.name, channel.settings);
  const settings = channelSettings(config, channel.name, trained);
  refuseChange('features', trained.features, { method: settings.features.method });
  const [before, external] = [trained, settings].map(({ features }) => choose(featureSlot, features).external);
  if (before || external)
    refuseChange('features', before?.identity ?? trained.features, external?.identity ?? settings.features);
  if ([trained, settings].some(({ encode }) => choose(encoderSlot, encode).fixed))
    refuseChange('encode', trained.encode, settings.encode);
  refuseChange('project', trained.project, settings.project);
  refuseChange('codebook', trained.codebook, settings.codebook);
  const changedIn = (section: 'features' | 'encode'): Change[] =>
    changes(trained[section], settings[section]).map(([key, value]) => [`${channel.name}.${section}.${key}`, value]);
  const changed = [...(external ? [] : changedIn('features')), ...changedIn('encode')];
  return {
    channel: { ...channel, settings: { ...settings, features: external?.pin() ?? settings.features } },
    changed: Object.fromEntries(changed),
    warnings: external?.warnings ?? [],
  };
}

function checkChannelNames(model: Model, config: IndexConfig): void {
  const names = model.channels.map(({ name }) => name);
  const unknown = Object.keys(config.channels ?? {}).find(
    // Training leaves out sound and motion where its inputs have none.
    (name) => !names.includes(name) && !choose(featureSlot, channelSettings(config, name).features).timeline,
  );
  if (unknown) throw new UsageError(`the model has no channel "${unknown}"; ${suggestion(unknown, names)}`);
}

/** What an embedder learned holds only for the codes that it learned from, so other codes get one that learns nothing. */
function adaptEmbedding(trained: Choice, config: IndexConfig, recoded: boolean): Choice {
  const unlearned = recoded ? { method: 'hadamard', dims: trained.dims, seed: trained.seed } : undefined;
  const embed = parseOptions(choiceSchema(embeddingSlot), layered(trained, unlearned, config.embed), 'embed');
  const { method, seed, components } = embed;
  if (choose(embeddingSlot, embed).train) refuseChange('embed', unlearned ?? trained, { method, seed, components });
  return embed;
}

/** The model as `config` sets it up. Any change gives it a new fingerprint, since its vectors change too. */
export function adaptModel(model: Model, config: IndexConfig): { model: Model; warnings: string[] } {
  checkChannelNames(model, config);
  const adapted = model.channels.map((channel) => adaptChannel(channel, config));
  const channels = adapted.map(({ channel }) => channel);

  const trainedScore = parseOptions(choiceSchema(scorerSlot), model.concepts?.score, 'score');
  const score = parseOptions(choiceSchema(scorerSlot), layered(trainedScore, config.score), 'score');
  if (model.concepts) refuseChange('score', trainedScore, score);

  const [recoding] = channels.flatMap(({ settings }, i) =>
    changes({ pyramid: '1x1', ...model.channels[i].settings.encode }, settings.encode).filter(
      ([key]) => key === 'method' || key === 'pyramid',
    ),
  );
  const trainedEmbed = parseOptions(choiceSchema(embeddingSlot), model.embed, 'embed');
  const embed = adaptEmbedding(trainedEmbed, config, recoding !== undefined);

  const changed = layered(Object.fromEntries(changes(trainedEmbed, embed)), ...adapted.map((own) => own.changed));
  const warnings = adapted.flatMap((own) => own.warnings);
  if (Object.keys(changed).length === 0) return { model: { ...model, channels, embed }, warnings };
  const { taught, concepts, ...rest } = model;
  const kept = { ...rest, fingerprint: fingerprintOf([model.fingerprint, changed]), channels, embed };
  if (taught) warnings.push('the concepts that were taught from an index need its own vectors, so they are not scored');
  if (!recoding || !concepts) return { model: { ...kept, concepts }, warnings };
  const setting = `encode.${recoding.join('=')}`;
  const warning = `the model's concepts were learned from other codes, so none are scored; train with --set ${setting} to have them`;
  return { model: kept, warnings: [warning, ...warnings] };
}
