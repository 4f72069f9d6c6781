// The robustness probes of Wang et al. 2020, Sec. 4.2, on the first frame of some inputs: the error under
// corruptions, and how steady the answer is under slight changes. The paper scales its figures by AlexNet's;
// these are raw.
import { from, lastValueFrom, map, toArray } from 'rxjs';
import { causeOf, UsageError } from '../../errors.js';
import { type Label, type LabelledInput, labelledInputs } from '../../io/labelled.js';
import { CORRUPTIONS, PERTURBATIONS } from '../../io/media/distortions.js';
import { decodeFrame, readStored } from '../../io/media/stored-frames.js';
import { type Steadiness, steadinessOf } from '../../methods/concepts/steadiness.js';
import { featureSlot } from '../../methods/features/slot.js';
import type { Random } from '../../methods/maths/random.js';
import { argMax, indices, sum } from '../../methods/maths/vector.js';
import { conceptsOf, type Model } from '../../methods/model.js';
import type { Picture } from '../../methods/picture/frame.js';
import { fitSize } from '../../methods/picture/resize.js';
import { rgbOf } from '../../methods/picture/rgb.js';
import { choose } from '../../methods/slot.js';
import { indexVideo } from '../../pipelines/index/index-video.js';
import { balancedChoice, learningFor, type Training } from './sample.js';

const SEVERITIES = 5;
const STEPS = 7;
/** Strengths are in pixels, so pictures are brought down to the features' usual size first. */
const MOST_PIXELS = 102_400;

export interface Robustness {
  readonly inputs: number;
  /** The share of the frames that are named wrongly as they are, */
  readonly error: number;
  /** under each corruption at each severity, and as the mean of all those. */
  readonly corruptions: Readonly<Record<string, number[]>>;
  readonly corruptionError: number;
  /** `video` is the clips' own next frames. */
  readonly perturbations: Readonly<Record<string, Steadiness>>;
}

interface Probed {
  readonly wrong: boolean;
  readonly corrupted: Readonly<Record<string, boolean[]>>;
  readonly sequences: Readonly<Record<string, number[][]>>;
}

async function firstFrames({ source }: LabelledInput): Promise<Picture[]> {
  const frames: Picture[] = [];
  for await (const stored of readStored(source, { codec: 'raw' })) {
    const frame = await decodeFrame(stored);
    if (frames.push(rgbOf(frame, fitSize(frame, MOST_PIXELS))) > STEPS) break;
  }
  return frames;
}

/** Each picture is a shot of its own, and is assigned exactly, so that none depends on the one before. */
function scoresOf(pictures: readonly Picture[], model: Model): Promise<number[][]> {
  return lastValueFrom(
    from(pictures.map((picture, index) => ({ ...picture, index, time: index }))).pipe(
      indexVideo(model, { shots: { maxFrames: 1, detect: false }, assign: { method: 'exact' } }),
      map(({ concepts }) => concepts.map(({ score }) => score)),
      toArray(),
    ),
  );
}

async function probe(
  frames: readonly Picture[],
  labels: readonly string[],
  model: Model,
  random: Random,
): Promise<Probed> {
  const names = conceptsOf(model);
  const isWrong = (scores: number[]): boolean => !labels.includes(names[argMax(scores)]);
  async function under(distortions: typeof CORRUPTIONS, count: number): Promise<[string, number[][]][]> {
    const outcomes: [string, number[][]][] = [];
    for (const [name, distort] of Object.entries(distortions)) {
      const pictures = await Promise.all(indices(count).map((i) => distort(frames[0], i + 1, random)));
      outcomes.push([name, await scoresOf(pictures, model)]);
    }
    return outcomes;
  }
  const video = await scoresOf(frames, model);
  const corrupted = (await under(CORRUPTIONS, SEVERITIES)).map(([name, scores]) => [name, scores.map(isWrong)]);
  const sequences = (await under(PERTURBATIONS, STEPS)).map(([name, scores]) => [name, [video[0], ...scores]]);
  return {
    wrong: isWrong(video[0]),
    corrupted: Object.fromEntries(corrupted),
    sequences: { ...Object.fromEntries(sequences), video },
  };
}

function summed(probed: readonly Probed[]): Robustness {
  const share = (holds: (one: Probed) => boolean): number => probed.filter(holds).length / probed.length;
  const corruptions = Object.fromEntries(
    Object.keys(CORRUPTIONS).map((name) => [
      name,
      indices(SEVERITIES).map((i) => share(({ corrupted }) => corrupted[name][i])),
    ]),
  );
  const errors = Object.values(corruptions).flat();
  const perturbations = Object.keys(probed[0].sequences).flatMap((name) => {
    const steadiness = steadinessOf(probed.map(({ sequences }) => sequences[name]));
    return steadiness ? [[name, steadiness]] : [];
  });
  return {
    inputs: probed.length,
    error: share(({ wrong }) => wrong),
    corruptions,
    corruptionError: sum(errors) / errors.length,
    perturbations: Object.fromEntries(perturbations),
  };
}

export function checkProbing({ channels }: Model): void {
  if (channels.every(({ settings }) => choose(featureSlot, settings.features).timeline))
    throw new UsageError('--robustness spoils single frames, and this model describes only sound or motion');
}

/** On at most `most` of the inputs, taken from each label in turn. Nothing if none could be read. */
export async function probeRobustness(
  rows: readonly Label[],
  model: Model,
  most: number,
  training: Training,
): Promise<Robustness | undefined> {
  const { config, monitor } = training;
  const { random } = learningFor(training);
  const inputs = balancedChoice(labelledInputs(rows), most, config.train.seed);
  const probed: Probed[] = [];
  for (const [i, input] of inputs.entries()) {
    monitor.progress('robustness', i / inputs.length);
    const frames = await firstFrames(input).catch((error: unknown) => monitor.problem(input.stream, causeOf(error)));
    if (frames?.length) probed.push(await probe(frames, input.labels, model, random));
  }
  return probed.length > 0 ? summed(probed) : undefined;
}
