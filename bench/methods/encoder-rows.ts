// The rows of docs/methods.md for the encoders that have a config of their own.
import { settings } from '../command.js';
import { clipsFor, configOf, onClips, onScenes, train } from '../encoders.js';
import { timedIndex } from './index-rows.js';
import type { MethodRow, Section } from './section.js';

async function measure(words: readonly string[], motion: boolean): Promise<string[]> {
  const scenes = motion ? undefined : onScenes(words);
  const [clips, ...thinning] = await clipsFor(motion);
  const { model, seconds, megabytes } = scenes ?? train(clips, [...thinning, ...words]);
  const { values, time } = timedIndex(model);
  return [
    scenes?.accuracy.toFixed(3) ?? '',
    (await onClips(words, motion)).toFixed(3),
    values,
    seconds.toFixed(0),
    (megabytes / 1024).toFixed(1),
    time,
  ];
}

function row(name: string, advice: string, motion = false): MethodRow {
  const [config, ...pairs] = name.split(' ');
  const words = name === 'default' ? [] : ['--config', configOf(config), ...settings(...pairs)];
  return { name, advice, measure: () => measure(words, motion) };
}

export const encoderSection: Section = {
  title: 'Encoders',
  method: `A row is \`config/index-NAME.yaml\`, with any \`--set\` words after the name; [encoders.md](encoders.md) explains them. They are
measured as under Indexing, but on every 16th frame of ucf101-8 with a clip as one shot. A head is learned anew for each fold. Training is on
Scene-15, or for \`block-subspaces\` on ucf101-8, and its memory is the process's peak. Scene-15 has no motion, so \`block-subspaces\` has no score there. Other work shared the machine, so times may be off by a third.`,
  columns: ['Scene-15', 'ucf101-8', 'values in a code', 'training, s', 'training, GB', 'ms a frame'],
  scores: 2,
  rows: [
    row('default', 'You have no reason to choose another.'),
    row('vlad', 'Codes must be short, with no labels to learn them from.'),
    row('subspace-vlad', 'In place of `vlad`, and for covariances and subspaces.'),
    row('kernel-vlad', 'You want the exact kernel. The model holds most training codes.'),
    row('nystrom-vlad', 'You want a kernel with a pyramid.'),
    row('fourier-vlad', 'The same, with no training descriptors in the model.'),
    row('region-covariance', 'Texture and colour matter more than shape.'),
    row('region-covariance encode.method=vlad', 'The same, at less cost: log-Euclidean VLAD.'),
    row('block-subspaces', 'The concepts are moving textures.', true),
    row('high-order', 'You want a sparse code: under a third of its values are not 0.'),
    row('zero-order', 'A baseline. It is 2 points behind `high-order` here, and 8 in the paper.'),
    row('local-fisher', 'A baseline.'),
    row('average', 'A baseline.'),
    row('covariance', 'Codes must be short, with no codebook.'),
    row('covariance encode.dims=128 encode.epochs=0', 'The same, with no labels: full covariance pooling.'),
    row('covariance encode.dims=31', 'Codes must be under 512 values.'),
    row('bilinear', 'In place of `covariance`, with no eigenvectors.'),
    row('smso', 'You want to choose the length freely.'),
    row(
      'generalized-gaussian',
      "Parts of the frame mislead. The paper's gain from the weights does not show on frozen SIFT: `covariance` does as well.",
    ),
    row('robust-covariance', 'Descriptors have heavy tails or outliers.'),
    row(
      'compact-bilinear',
      'You want the third or fourth order too. On frozen SIFT it is not ahead of full pooling, as it is in the paper.',
    ),
    row('hadamard-bilinear', 'A baseline.'),
    row('fusion', 'What two features show at the same place matters.'),
    row('as-is', "You have a trained network. This row is the example's edge filters; benchmarks.md has a real one."),
  ],
};
