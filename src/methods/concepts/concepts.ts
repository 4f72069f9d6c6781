// From labelled shots to concept scores: a scorer for each channel, and a fusion of them that is fitted by
// cross-validation. Shots of one group are alike, so they are always held out together.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { rowsOf } from '../maths/matrix.js';
import { concatenate, indices, isZero, sum } from '../maths/vector.js';
import type { Concepts } from '../model.js';
import { type Learning, type Parameters, underPrefix, withPrefix } from '../parameters.js';
import type { Lesson, Study } from '../scorer/scorer.js';
import { scorerSlot } from '../scorer/slot.js';
import { type Choice, choose } from '../slot.js';
import { groupedFolds } from './folds.js';
import { type Evidence, learnFusion, loadFusion, type Scores } from './fusion.js';

const FUSION = 'fusion.';

export interface Examples {
  /** For each channel, a row for each shot, which is all zeros if the shot lacks it; and what its encoder learned. */
  readonly channels: readonly { readonly codes: Matrix; readonly parameters?: Parameters }[];
  /** For each concept, 1 for the shots that show it and 0 for the others. */
  readonly labels: readonly Uint8Array[];
  readonly groups: ArrayLike<number>;
}

export interface Teacher {
  learn(): Parameters;
  /** The scores of the `tested` shots, after learning from `rows` alone. */
  tryOut(rows: readonly number[], tested: readonly number[]): Scores[];
}

const showsBoth = (labels: Uint8Array, rows: readonly number[]): boolean =>
  rows.some((row) => labels[row]) && rows.some((row) => !labels[row]);

export function createTeacher(examples: Examples, score: Partial<Choice>, folds: number, learning: Learning): Teacher {
  const { labels, groups } = examples;
  const scorer = choose(scorerSlot, score);
  const channels = examples.channels.map(({ codes, parameters }, i): { study: Study; has: boolean[] } => {
    learning.progress('comparing shots', i / examples.channels.length);
    return { study: scorer.study(codes, learning, parameters), has: rowsOf(codes).map((code) => !isZero(code)) };
  });

  function lessonFor(channel: number, rows: readonly number[]): Lesson {
    const own = rows.filter((row) => channels[channel].has[row]);
    // With no shot of its own it learns nothing, and gets no weight.
    return { rows: own.length > 0 ? own : rows.slice(0, 1), labels };
  }

  function evidenceFrom(rows: readonly number[]): Evidence[] {
    const outputs = labels.map(() => channels.map(() => new Float32Array(groups.length).fill(NaN)));
    const dealt = groupedFolds(rows, labels, groups, folds, learning.random);
    for (const [fold, tested] of dealt.length > 1 ? dealt.entries() : []) {
      learning.progress('concepts', fold / (dealt.length + 1));
      for (const [channel, { study, has }] of channels.entries()) {
        const lesson = lessonFor(channel, dealt.filter((other) => other !== tested).flat());
        const tried = study.tryOut(lesson, tested);
        for (const concept of indices(labels.length).filter((own) => showsBoth(labels[own], lesson.rows))) {
          for (const [i, row] of tested.entries())
            if (has[row]) outputs[concept][channel][row] = rowOf(tried, i)[concept];
        }
      }
    }
    return labels.map((own, concept) => {
      const judged = rows.filter((row) => outputs[concept].some((all) => !Number.isNaN(all[row])));
      // Shots of one side alone would teach that the concept is never there, or always.
      const kept = showsBoth(own, judged) ? judged : [];
      return {
        outputs: outputs[concept].map((all) => Float32Array.from(kept, (row) => all[row])),
        labels: Uint8Array.from(kept, (row) => own[row]),
        share: sum(rows.map((row) => own[row])) / rows.length,
        learned: channels.map((_, channel) => showsBoth(own, lessonFor(channel, rows).rows)),
      };
    });
  }

  return {
    learn(): Parameters {
      const all = indices(groups.length);
      const fusion = withPrefix(FUSION, learnFusion(evidenceFrom(all)));
      return Object.assign(
        fusion,
        ...channels.map(({ study }, i) => withPrefix(`${i}.`, study.learn(lessonFor(i, all)))),
      );
    },
    tryOut(rows, tested): Scores[] {
      const fuse = loadFusion(learnFusion(evidenceFrom(rows)));
      const tried = channels.map(({ study }, channel) => study.tryOut(lessonFor(channel, rows), tested));
      return tested.map((row, i) =>
        fuse(channels.map(({ has }, channel) => (has[row] ? rowOf(tried[channel], i) : undefined))),
      );
    },
  };
}

/** Scores a shot by its code in each of `count` channels. */
export function loadConcepts(
  { score, parameters }: Concepts,
  count: number,
): (codes: readonly Float32Array[]) => Scores {
  const kind = choose(scorerSlot, score);
  const fusion = underPrefix(FUSION, parameters);
  if (Object.keys(fusion).length === 0) {
    // Models with no fusion have one scorer over all the codes end to end, and its output is their score.
    const scorer = kind.load(parameters);
    return (codes) => {
      const margins = scorer(concatenate(codes));
      return { scores: margins, margins };
    };
  }
  const fuse = loadFusion(fusion);
  const scorers = indices(count).map((channel) => kind.load(underPrefix(`${channel}.`, parameters)));
  return (codes) => fuse(codes.map((code, channel) => (isZero(code) ? undefined : scorers[channel](code))));
}
