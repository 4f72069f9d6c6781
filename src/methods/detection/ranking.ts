// The ways to turn a group of alarms into scored targets.
import { UsageError } from '../../errors.js';
import type { Model } from '../model.js';
import { defineMethod, type Slot } from '../slot.js';
import { areaOf, type Run } from './blobs.js';
import { candidatesOf, chooseAmong, intensitiesOf, type Surroundings } from './candidates.js';
import type { AlarmRun } from './detector.js';
import { loadDiscriminator } from './discriminator.js';
import { lookOf } from './traits.js';

/** Gives at least one target for each group, so the false-alarm rate stays the detector's. */
export type Ranker = (group: readonly AlarmRun[], around: Surroundings) => { runs: readonly Run[]; score: number }[];
export type RankerKind = (model: Model | undefined) => Ranker;

/** A group gives a further target only from these log-odds on: about one chance in fifty. */
const LEAST_FURTHER = -4;

/** Mean intensity over that of the group's clutter, in decibels. */
export function contrastOf(runs: readonly Run[], group: readonly AlarmRun[], around: Surroundings): number {
  const clutter = group.reduce((sum, run) => sum + run.clutter, 0) / group.length;
  return 10 * Math.log10(intensitiesOf(runs, around).reduce((sum, value) => sum + value, 0) / areaOf(runs) / clutter);
}

const trained = defineMethod({
  name: 'trained',
  summary: "by the model's discriminator, on shape, context and Fisher vector; scores run from 0 to 1",
  options: {},
  create: (): RankerKind => (model) => {
    if (!model) throw new UsageError('the trained discriminator needs a model');
    const logOdds = loadDiscriminator(model);
    return (group, around) => {
      const candidates = candidatesOf(group, around);
      const scores = candidates.map((_, place) => logOdds(lookOf(place, candidates, group, around)));
      return chooseAmong(candidates, scores, LEAST_FURTHER).map((place) => ({
        runs: candidates[place].runs,
        score: 1 / (1 + Math.exp(-scores[place])),
      }));
    };
  },
});

const contrast = defineMethod({
  name: 'contrast',
  summary: 'no discriminator: each group is a target, and scores its contrast plus 5 log10 of its area',
  options: {},
  create: (): RankerKind => () => (runs, around) => [
    { runs, score: contrastOf(runs, runs, around) + 5 * Math.log10(areaOf(runs)) },
  ],
});

export const rankerSlot: Slot<RankerKind> = {
  key: 'discriminate',
  summary: 'how groups of alarms are scored',
  methods: [trained, contrast],
};
