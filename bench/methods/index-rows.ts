// The rows of docs/methods.md for the `index` pipeline.
import { bundledModel } from '../../src/io/model-file.js';
import { crossValidated } from '../checks/accuracy.js';
import { childMilliseconds, framesift, readRows, runInto, settings } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { type MethodRow, pairsOf, type Section } from './section.js';

const TIMED_VIDEO = { name: 'video/Megamind.avi', frames: 270 };

/** Two cells of a row: the values in a code, and the milliseconds a frame. */
export function timedIndex(model: string, ...words: string[]): { values: string; time: string } {
  let out = '';
  const running = childMilliseconds(() => {
    out = runInto('index', dataPath(TIMED_VIDEO.name), '--model', model, '--threads', '1', ...words);
  });
  const first = readRows(out, 'codes').filter(({ start }) => start === 0);
  return {
    values: first.reduce((sum, { values }) => sum + values.length, 0).toLocaleString('en'),
    time: (running / TIMED_VIDEO.frames).toFixed(1),
  };
}

interface Plan {
  /** False for a method that a run can choose with the default model. */
  readonly trained?: false;
  readonly stills?: false;
  readonly clips?: true;
}

function measure(pairs: readonly string[], { trained, stills, clips }: Plan): string[] {
  const words = settings(...pairs);
  const model = trained === false ? bundledModel('scenes') : scratchPath('model.fsm');
  const thinned = settings('sample.every=6');
  const source = stills === false ? [dataPath('ucf101-8/train.csv'), ...thinned] : [dataPath('scene15/train.csv')];
  const training =
    trained === false ? undefined : childMilliseconds(() => framesift('train', ...source, '--model', model, ...words));
  const accuracy =
    stills === false
      ? undefined
      : JSON.parse(framesift('eval', dataPath('scene15/val.csv'), '--model', model, '--json', ...words)).accuracy;
  const { values, time } = timedIndex(model, ...words);
  return [
    accuracy?.toFixed(3) ?? '',
    clips
      ? crossValidated(...words, ...thinned, ...(stills === false ? ['--model', model] : [])).accuracy.toFixed(3)
      : '',
    values,
    training === undefined ? '' : (training / 1000).toFixed(0),
    time,
  ];
}

const row = (name: string, advice: string, plan: Plan = {}): MethodRow => ({
  name,
  advice,
  measure: () => measure(pairsOf(name), plan),
});

export const indexSection: Section = {
  title: 'Indexing',
  method: `Each row changes the default in the \`--set\` words shown. The default is \`dense-sift\`, \`gmm\`, \`ntn\`, \`fisher\` and \`linear\`.
Scene-15 is trained on 1,500 images and scored on 600, so a gap of 0.02 is within chance. ucf101-8 is 140 clips under grouped
5-fold cross-validation with \`sample.every=6\`, where a gap of 0.05 is. Times are CPU time of the whole command: training on Scene-15
(for motion and sound, on ucf101-8), and a run on every frame of Megamind.avi. The machine was busy, so times may be off by a third.`,
  columns: ['Scene-15', 'ucf101-8', 'values in a code', 'training, s', 'ms a frame'],
  scores: 2,
  rows: [
    row('default', 'Speed matters.', { clips: true }),
    row('features.scales=3', 'Things come in many sizes.'),
    row('encode.pyramid=1x1+3x1', 'Scenes have a top and a bottom.'),
    row('project.positions=true', 'Layout matters, and codes must stay short.'),
    row('features.method=sift-hue', 'Colour tells the concepts apart. Scene-15 is grey.', { clips: true }),
    row('features.method=dense-hog', 'As a further channel.'),
    row('features.method=dense-lbp', 'As a further channel, for texture.'),
    row('features.method=harris-sift', 'Objects are seen from many angles.'),
    row('features.method=hessian-sift', 'The same, for blobs.'),
    row('features.method=motion', 'As a further channel, for actions.', { stills: false, clips: true }),
    row(
      'channels.a.features.method=motion channels.b.features.method=mfcc',
      'The concepts can be heard. Most of these clips are silent, so sound is measured beside motion.',
      {
        stills: false,
        clips: true,
      },
    ),
    row(
      'assign.method=exact',
      'Codes must match another Fisher implementation, or must not depend on earlier frames.',
      { trained: false },
    ),
    row('assign.method=ntn-spatial', "You want the thesis's NTN-GMM.", { trained: false }),
    row('assign.method=ntn-logmax', 'The same, with hard assignment.', { trained: false }),
    row('assign.method=tree', 'The mixture has thousands of Gaussians, or there are no vector units.', {
      trained: false,
    }),
    row('assign.method=ntn-vq', "You want the thesis's NTN-VQ. It trains with `sv-coding`."),
    row('encode.method=supervector', 'Codes must be half the size.'),
    row('encode.method=sv-coding', 'With hard assignment.'),
    row('encode.method=histogram', 'Codes must be tiny.'),
    row('encode.method=statistics', 'For the likelihood ratio, or to add up shots yourself.'),
    row('codebook.method=q-gmm', 'In place of `supervector` or `histogram` on a GMM. It trains with `supervector`.'),
    row('codebook.method=q-gmm encode.method=histogram', 'The same.'),
    row('codebook.method=cross-entropy', 'The codebook is small, and k-means ends in poor optima.'),
    row('codebook.method=m-art', 'Descriptors fall into separate clumps, and you want their number. SIFT does not.'),
    row('codebook.method=task-aware', 'A histogram of few words must say the most. It trains with `histogram`.'),
    row('codebook.method=merged', 'A large vocabulary must shrink to few bins. It trains with `histogram`.'),
    row('score.method=rbf', 'Codes are short. The model holds most training codes.'),
    row('score.method=chi2', 'Codes are histograms. It trains with `histogram`.'),
    row(
      'score.method=likelihood-ratio',
      'You want a model of each concept, not a boundary. It trains with `statistics`.',
    ),
  ],
};
