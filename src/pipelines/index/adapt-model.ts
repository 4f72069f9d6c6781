// A run may change how a model's features are sampled and encoded, but not what it learned.
import { UsageError } from '../../errors.js';
import { embeddingSlot } from '../../methods/embedding/slot.js';
import type { Channel, Model } from '../../methods/model.js';
import { parseOptions, suggestion } from '../../methods/options.js';
import { scorerSlot } from '../../methods/scorer/slot.js';
import { choiceSchema } from '../../methods/slot.js';
import { fingerprintOf } from '../fingerprint.js';
import { type Layer, layered } from '../layers.js';
import { channelSettings, type IndexConfig } from './config.js';

/** The keys of `wanted` whose values are not those of `trained`. */
function changes(trained: object, wanted: object): [key: string, value: unknown][] {
  return Object.entries(wanted).filter(([key, value]) => (trained as Layer)[key] !== value);
}

function refuseChange(section: string, trained: object, wanted: object): void {
  const [change] = changes(trained, wanted);
  if (!change) return;
  const [key, value] = change;
  const was = (trained as Layer)[key];
  throw new UsageError(
    `${section}.${key} is ${value} here, but the model was trained with ${was}; train a model with this setting and pass it as --model`,
  );
}

function adaptChannel(channel: Channel, config: IndexConfig): { channel: Channel; changed: Layer } {
  // Checking the stored settings alone fills in any option that is newer than the model.
  const trained = channelSettings({} as IndexConfig, channel.name, channel.settings);
  const settings = channelSettings(config, channel.name, trained);
  refuseChange('features', trained.features, { method: settings.features.method });
  refuseChange('project', trained.project, settings.project);
  refuseChange('codebook', trained.codebook, settings.codebook);
  const changed = [
    ...changes(trained.features, settings.features).map(([key, value]) => [`${channel.name}.features.${key}`, value]),
    ...changes(trained.encode, settings.encode).map(([key, value]) => [`${channel.name}.encode.${key}`, value]),
  ];
  return { channel: { ...channel, settings }, changed: Object.fromEntries(changed) };
}

function checkChannelNames(model: Model, config: IndexConfig): void {
  const names = model.channels.map(({ name }) => name);
  const unknown = Object.keys(config.channels ?? {}).find((name) => !names.includes(name));
  if (unknown) throw new UsageError(`the model has no channel "${unknown}"; ${suggestion(unknown, names)}`);
}

/** The model as `config` sets it up. Any change gives it a new fingerprint, since its vectors change too. */
export function adaptModel(model: Model, config: IndexConfig): { model: Model; warnings: string[] } {
  checkChannelNames(model, config);
  const adapted = model.channels.map((channel) => adaptChannel(channel, config));
  const channels = adapted.map(({ channel }) => channel);

  const trainedScore = parseOptions(choiceSchema(scorerSlot), model.concepts?.score, 'score');
  const score = parseOptions(choiceSchema(scorerSlot), layered(trainedScore, config.score), 'score');
  refuseChange('score', trainedScore, score);
  const trainedEmbed = parseOptions(choiceSchema(embeddingSlot), model.embed, 'embed');
  const embed = parseOptions(choiceSchema(embeddingSlot), layered(trainedEmbed, config.embed), 'embed');

  const changed = layered(Object.fromEntries(changes(trainedEmbed, embed)), ...adapted.map((own) => own.changed));
  const fingerprint = Object.keys(changed).length > 0 ? fingerprintOf([model.fingerprint, changed]) : model.fingerprint;
  const recoded = channels.find(
    ({ settings }, i) => settings.encode.method !== model.channels[i].settings.encode.method,
  );
  if (!recoded || !model.concepts) return { model: { ...model, fingerprint, channels, embed }, warnings: [] };

  const setting = `encode.method=${recoded.settings.encode.method}`;
  const warning = `the model's concepts were learned from other codes, so none are scored; train with --set ${setting} to have them`;
  return { model: { fingerprint, channels, embed }, warnings: [warning] };
}
