import * as z from 'zod';
import { assignmentSlot } from '../../methods/assignment/slot.js';
import { codebookSlot } from '../../methods/codebook/slot.js';
import { encoderSlot } from '../../methods/encoder/slot.js';
import { featureSlot } from '../../methods/features/slot.js';
import type { Channel, ChannelSettings, Model } from '../../methods/model.js';
import { flag, parseOptions, section, whole } from '../../methods/options.js';
import { scorerSlot } from '../../methods/scorer/slot.js';
import { type Choice, choiceSchema, choose, suitedTo, withDefaults } from '../../methods/slot.js';
import { shotOptions } from '../../operators/mark-shots.js';
import { sampleOptions } from '../../operators/sample-frames.js';
import { type Layer, layered } from '../layers.js';

export const projectOptions = section({
  dims: whole(1, 4096).default(64).describe('Principal components kept of each descriptor.'),
  positions: flag().default(false).describe("Gives the last two of them to the descriptor's place in the frame."),
});

const channelSchema = section({
  features: choiceSchema(featureSlot),
  project: projectOptions.prefault({}),
  codebook: choiceSchema(codebookSlot),
  encode: choiceSchema(encoderSlot),
});

/** A section that a model also holds. It is checked once it has been laid over the model's. */
const overModel = z.record(z.string(), z.unknown(), 'expected a group of keys').optional();
const channelSections = { features: overModel, project: overModel, codebook: overModel, encode: overModel };

export const indexOptions = {
  sample: sampleOptions.prefault({}),
  shots: shotOptions.prefault({}),
  ...channelSections,
  channels: z.record(z.string(), section(channelSections).prefault({}), 'expected a section for each name').optional(),
  assign: (choiceSchema(assignmentSlot) as z.ZodPrefault<z.ZodType<Choice>>).unwrap().optional(),
  score: overModel,
  embed: overModel,
  output: section({
    codes: flag().default(true).describe('Whether to write the `codes` table.'),
    thumbnails: flag().default(true).describe('Whether each shot gets a `thumbnail`.'),
  }).prefault({}),
  train: section({
    descriptors: whole(1).default(256_000).describe('The most descriptors sampled for each channel; 512 bytes each.'),
    every: whole(1).default(10).describe('They are drawn from one video frame in so many.'),
    examples: whole(2, 30_000)
      .default(4000)
      .describe("The most shots that the scorer learns from; a code's size each."),
    folds: whole(2, 100)
      .default(5)
      .describe('Of the cross-validation that weighs the channels and calibrates the scores.'),
    seed: whole(0, 2 ** 31 - 1)
      .default(1)
      .describe('Seeds all sampling and every random start.'),
  }).prefault({}),
};

export type IndexConfig = z.output<z.ZodObject<typeof indexOptions>>;

/** A channel's settings: `trained`, then the config's top-level sections, then those under its name. */
export function channelSettings(config: IndexConfig, name: string, trained?: ChannelSettings): ChannelSettings {
  const { features, project, codebook, encode } = config;
  const own = config.channels?.[name];
  const merged = layered({ ...trained }, { features, project, codebook, encode }, own);
  return parseOptions(channelSchema, merged, ...(own ? ['channels', name] : []));
}

const ONLY_CHANNEL = 'main';

/** The channels that training makes. Each starts from what suits the methods that the config names. */
export function channelsToTrain(config: IndexConfig): Pick<Channel, 'name' | 'settings'>[] {
  const names = Object.keys(config.channels ?? {});
  return (names.length > 0 ? names : [ONLY_CHANNEL]).map((name) => {
    // Not yet checked: which options the encoder takes depends on the method, which another method may choose.
    const sections = { features: config.features, codebook: config.codebook, encode: config.encode };
    const { features, codebook, encode } = layered(sections, config.channels?.[name]) as typeof sections;
    const byOthers = [
      suitedTo(featureSlot, features),
      suitedTo(assignmentSlot, config.assign),
      suitedTo(codebookSlot, codebook),
      suitedTo(scorerSlot, config.score),
    ];
    const suited = layered(
      { features: { method: features?.method ?? featureSlot.methods[0].name }, codebook: { method: 'gmm' } },
      suitedTo(encoderSlot, layered(...byOthers, { encode }).encode as Layer | undefined),
      ...byOthers,
    ) as unknown as ChannelSettings;
    const settings = channelSettings(config, name, suited);
    const pinned = choose(featureSlot, settings.features).external?.pin();
    return { name, settings: { ...settings, features: pinned ?? settings.features } };
  });
}

/** The config's, or else the model's, or else the default. */
export function assignmentOf({ assign }: IndexConfig, model: Pick<Model, 'assign'>): Choice {
  return withDefaults(assignmentSlot, assign ?? model.assign);
}

export const needsSound = (channels: readonly Pick<Channel, 'settings'>[]): boolean =>
  channels.some(({ settings }) => choose(featureSlot, settings.features).timeline?.needs === 'sound');
