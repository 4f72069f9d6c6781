// The rows of docs/methods.md for the `watch` pipeline.
import { ucrError } from '../checks/watch-papers.js';
import { highwayF } from '../checks/watching.js';
import { childMilliseconds, childrenMilliseconds, settings } from '../command.js';
import { dataPath } from '../data.js';
import { type MethodRow, pairsOf, type Section } from './section.js';

const HIGHWAY_FRAMES = 1700;
const SETS = ['GunPoint', 'Coffee', 'ECG200'];

const wordsOf = (name: string): string[] => settings(...pairsOf(name));

const maskRow = (name: string, advice: string): MethodRow => ({
  name,
  advice,
  async measure(): Promise<string[]> {
    const before = childrenMilliseconds();
    const score = await highwayF(dataPath('cdnet/highway.mp4'), ['--threads', '1', ...wordsOf(name)]);
    return [score.toFixed(3), ((childrenMilliseconds() - before) / HIGHWAY_FRAMES).toFixed(1)];
  },
});

export const maskSection: Section = {
  title: 'Masks of a fixed camera',
  method: "The default is `geos`. Its settings, and the background's, were chosen on this same video.",
  columns: ['CDnet highway F', 'ms a frame'],
  scores: 1,
  rows: [
    maskRow('default', 'Outlines should follow edges.'),
    maskRow('clean.search=exhaustive', 'The noise changes from frame to frame.'),
    maskRow('clean.method=blur', 'Time matters most. It scores the same here.'),
  ],
};

const signalRow = (name: string, advice: string): MethodRow => ({
  name,
  advice,
  measure(): string[] {
    const scores: string[] = [];
    const time = childMilliseconds(() =>
      scores.push(...SETS.map((set) => (1 - ucrError(set, ...wordsOf(name))).toFixed(3))),
    );
    return [...scores, (time / 1000).toFixed(0)];
  },
});

export const signalSection: Section = {
  title: 'Signals',
  method: 'Test accuracy on three UCR sets, and the CPU time to train and test on all three. The default is `hog-dtw`.',
  columns: [...SETS, 'seconds'],
  scores: SETS.length,
  rows: [
    signalRow('default', "You don't know what tells the signals apart."),
    signalRow('signal.method=hog-1d', 'Shape matters, and level does not.'),
    signalRow('signal.method=dtw-mds', 'Level matters too.'),
    signalRow('signal.method=fourier', 'A baseline.'),
    signalRow('signal.method=haar', 'A baseline.'),
    signalRow('signal.sampling=uniform', 'Peaks mean nothing.'),
    signalRow('classify.keep=best', 'There are hundreds of examples, and codes must be short.'),
  ],
};
