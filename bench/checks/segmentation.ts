import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readMasks } from '../../src/io/arrow/read-masks.js';
import type { LabelMap } from '../../src/methods/regions/overlay.js';
import { runInto, settings } from '../command.js';
import { videosIn } from '../data.js';
import { atLeast, atMost, type Figure } from '../figure.js';
import {
  addOverlaps,
  boundaryCounts,
  boundaryF,
  fitted,
  mean,
  type Overlaps,
  readTruth,
  trackAccuracy,
  trackIou,
  volumeF,
} from '../metrics.js';

export const COMPARED = ['blackswan', 'drift-straight', 'horsejump-high', 'libby'];
const CAMVID_UNLABELLED = 11;
/** Each variant is credited with its best `maxCut`, as in the paper's "optimal dataset scale". These lie about it. */
const CUTS = { weighted: [0.007, 0.01, 0.014, 0.02], unweighted: [0.04, 0.06, 0.1] };

const nameOf = (video: string): string => basename(video, '.mp4');

/** Our map and the true one, for each frame. A video's true maps are in the folder of its name. */
async function* pairsOf(out: string, video: string): AsyncGenerator<[LabelMap, LabelMap]> {
  const masks = await readMasks(out, video);
  const folder = video.replace(/\.mp4$/, '');
  for (const name of readdirSync(folder))
    yield [masks.mapOf(Number.parseInt(name, 10)) as LabelMap, await readTruth(join(folder, name))];
}

async function overlapsOf(out: string, video: string): Promise<Overlaps> {
  const overlaps: Overlaps = new Map();
  for await (const [ours, truth] of pairsOf(out, video)) addOverlaps(overlaps, fitted(ours, truth), truth);
  return overlaps;
}

export async function davis(
  videos: readonly string[],
  ...words: string[]
): Promise<{ name: string; iou: number; tracks: number }[]> {
  const out = runInto('segment', ...videos, ...words);
  const scores = [];
  for (const video of videos) {
    const overlaps = await overlapsOf(out, video);
    scores.push({ name: nameOf(video), iou: trackIou(overlaps), tracks: overlaps.size });
  }
  return scores;
}

export async function* tracks(full: boolean): AsyncGenerator<Figure> {
  const videos = videosIn('davis2016').filter((video) => full || COMPARED.includes(nameOf(video)));
  const scores = await davis(videos);
  const compared = scores.filter(({ name }) => COMPARED.includes(name));
  yield atLeast(`DAVIS IoU over ${COMPARED.join(', ')}`, mean(compared.map(({ iou }) => iou)), 0.7, 3);
  yield atMost('tracks in each of those, on average', mean(compared.map((score) => score.tracks)), 200, 0);
  if (!full) return;
  for (const score of scores) yield { name: score.name, value: `IoU ${score.iou.toFixed(3)}, ${score.tracks} tracks` };
  for (const pairs of [[], ['partition.method=tree'], ['segmenter.reduction=spectral']]) {
    const all = pairs.length > 0 ? await davis(videos, ...settings(...pairs)) : scores;
    const value = `IoU ${mean(all.map(({ iou }) => iou)).toFixed(3)}, ${mean(all.map((score) => score.tracks)).toFixed(0)} tracks`;
    yield { name: `all eight, ${pairs[0] ?? 'default'}`, value };
  }
  const [camvid] = videosIn('camvid');
  const overlaps = await overlapsOf(runInto('segment', camvid), camvid);
  const { pixels, classes } = trackAccuracy(overlaps, CAMVID_UNLABELLED);
  yield {
    name: 'CamVid, best accuracy of whole tracks',
    value: `${pixels.toFixed(3)} of pixels, ${classes.toFixed(3)} by class, ${overlaps.size} tracks`,
  };
}

const truthCache = new Map<string, LabelMap[]>();

/** BPR and VPR at the working size, each as its mean over the videos. */
async function precisionRecall(videos: readonly string[], pairs: readonly string[]): Promise<number[]> {
  const out = runInto('segment', ...videos, ...settings(...pairs));
  const scores: number[][] = [];
  for (const video of videos) {
    if (!truthCache.has(video)) {
      const truths: LabelMap[] = [];
      for await (const [ours, truth] of pairsOf(out, video)) truths.push(fitted(truth, ours));
      truthCache.set(video, truths);
    }
    const masks = await readMasks(out, video);
    const overlaps: Overlaps = new Map();
    const counts = (truthCache.get(video) as LabelMap[]).map((truth, frame) => {
      const ours = masks.mapOf(frame) as LabelMap;
      addOverlaps(overlaps, ours, truth);
      return boundaryCounts(ours, truth);
    });
    scores.push([boundaryF(counts), volumeF(overlaps)]);
  }
  return [0, 1].map((column) => mean(scores.map((row) => row[column])));
}

export async function* reduction(): AsyncGenerator<Figure> {
  const videos = [...videosIn('davis2016'), ...videosIn('camvid')];
  async function best(cuts: readonly number[], ...pairs: string[]): Promise<number[]> {
    const scores: number[][] = [];
    for (const cut of cuts) scores.push(await precisionRecall(videos, [...pairs, `partition.maxCut=${cut}`]));
    return [0, 1].map((column) => Math.max(...scores.map((row) => row[column])));
  }
  const streamed = await best(CUTS.weighted);
  const others = [
    ['the whole video at once', await best(CUTS.weighted, 'segmenter.batch=100000'), 0.97],
    ['the unweighted graph', await best(CUTS.unweighted, 'segmenter.reweight=none'), 1],
  ] as const;
  for (const [name, scores, bar] of others) {
    for (const [i, measure] of ['BPR', 'VPR'].entries()) {
      const figure = atLeast(`${measure} of streaming, over that of ${name}`, streamed[i] / scores[i], bar, 3);
      yield { ...figure, value: `${figure.value} (${streamed[i].toFixed(3)} against ${scores[i].toFixed(3)})` };
    }
  }
}
