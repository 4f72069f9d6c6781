// The rows of docs/methods.md for the `segment` and `sar` pipelines.
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parseSettings } from '../../src/io/config-file.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { indices } from '../../src/methods/maths/vector.js';
import { bsdsScores } from '../checks/photographs.js';
import { COMPARED, davis } from '../checks/segmentation.js';
import { childrenMilliseconds, ffmpeg, settings } from '../command.js';
import { dataPath, scratchPath } from '../data.js';
import { addOverlaps, mean, regionScores } from '../metrics.js';
import { cut, screen, speckle } from '../speckle.js';
import { type MethodRow, pairsOf, type Section } from './section.js';

const FRAMES = 16;

let clips: string[] | undefined;

/** The start of each compared video, without loss, beside its true masks. */
function openingClips(): string[] {
  clips ??= COMPARED.map((name) => {
    const [video, truth] = [dataPath(`davis2016/${name}.mp4`), dataPath(`davis2016/${name}`)];
    const folder = scratchPath(name);
    mkdirSync(folder);
    for (const mask of readdirSync(truth).sort().slice(0, FRAMES)) symlinkSync(join(truth, mask), join(folder, mask));
    ffmpeg('-i', video, '-frames:v', String(FRAMES), '-qp', '0', '-preset', 'ultrafast', `${folder}.mp4`);
    return `${folder}.mp4`;
  });
  return clips;
}

const row = (name: string, advice: string): MethodRow => ({
  name,
  advice,
  async measure(): Promise<string[]> {
    const words = ['--threads', '1', ...settings(...pairsOf(name))];
    const stills = await bsdsScores('segment', ...words);
    const videos = openingClips();
    const before = childrenMilliseconds();
    const scores = await davis(videos, ...words);
    const time = (childrenMilliseconds() - before) / (FRAMES * videos.length);
    const [iou, tracks] = [mean(scores.map((own) => own.iou)), mean(scores.map((own) => own.tracks))];
    return [
      stills[0].toFixed(3),
      stills[1].toFixed(3),
      iou.toFixed(3),
      stills[2].toFixed(2),
      tracks.toFixed(0),
      time.toFixed(0),
    ];
  },
});

const PURSUIT = 'segmenter.method=cut-pursuit';

export const segmentSection: Section = {
  title: 'Segmentation',
  method: `The default is \`graph-reduction\` with \`spectral\`, and every row has the default working size. BSDS is 60 photographs, on which the
settings of the methods for stills were chosen. DAVIS is the first ${FRAMES} frames of ${COMPARED.join(', ')}. Its IoU is the best
that whole tracks can reach, so it means little without their number. Time is CPU time of the whole command on those frames, start-up
included, on a busy machine with AVX2.`,
  columns: ['BSDS covering', 'PRI', 'DAVIS IoU', 'BSDS VI', 'DAVIS tracks', 'ms a frame'],
  scores: 3,
  costs: 2,
  rows: [
    row('default', 'Regions must follow things through a video.'),
    row('partition.method=tree', "Each frame's regions matter more than their ids."),
    row('partition.method=information-cut', 'You want a fixed number of regions, and no eigenvectors.'),
    row('partition.method=micro-average', 'You want a few large regions, and can bear specks beside them.'),
    row('segmenter.method=learned-merging', 'The input is photographs. It was fitted to these.'),
    row('segmenter.method=mwis', 'Stills must be as good as can be, or each region needs a score.'),
    row('segmenter.method=global-contours', "The stills are unlike photographs, so that learned weights don't suit."),
    row(PURSUIT, 'Things are of one colour each, and the video is steady.'),
    row(`${PURSUIT} segmenter.penalty=variation`, 'Colours change smoothly within things.'),
    row(
      `${PURSUIT} segmenter.graph=pixels`,
      'Flat colours lie under heavy noise. `segmenter.neighbours=8` makes borders less square.',
    ),
    row(
      'segmenter.method=regularized-quantization',
      'You want a few levels or codewords that mean the same in every frame.',
    ),
    row('segmenter.method=low-rank', 'Regions differ in texture, and you know their number.'),
    row('segmenter.method=information-cut', 'You know how many kinds of surface there are.'),
    row('segmenter.method=duho', 'Colours are flat and far apart.'),
    row('segmenter.method=full-lambda', 'The input is maps or drawings.'),
    row(
      'segmenter.method=hiset',
      'The camera is fixed, which none of these is. A lone frame is too little evidence for it to merge anything.',
    ),
  ],
};

const SCENE = { width: 768, height: 640, looks: 4, fields: 30, strip: 64, decibels: 15 };

/** Fields of random brightness about random points, with wavy borders. */
function fieldScene(): { ids: Float64Array; levels: number[] } {
  const { width, height, fields, decibels } = SCENE;
  const random = seededRandom(1);
  const centres = indices(fields).map(() => [width * random(), height * random()]);
  const ids = new Float64Array(width * height).map((_, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    const gaps = centres.map(
      ([cx, cy]) => (x + 12 * Math.sin(y / 17) - cx) ** 2 + (y + 12 * Math.sin(x / 23) - cy) ** 2,
    );
    return gaps.indexOf(Math.min(...gaps));
  });
  return { ids, levels: centres.map(() => 10 ** ((decibels * random()) / 10)) };
}

const radarRow = (name: string, advice: string): MethodRow => ({
  name,
  advice,
  async measure(): Promise<string[]> {
    const { width, height, looks, strip } = SCENE;
    const { ids, levels } = fieldScene();
    const strips = cut(
      speckle(width, height, looks, (x, y) => levels[ids[y * width + x]]),
      strip,
    );
    const options = parseSettings(pairsOf(name));
    // The first run only warms the compiler up.
    await screen(strips.slice(0, 4), options);
    const before = process.cpuUsage();
    const found = await screen(strips, options);
    const { user, system } = process.cpuUsage(before);
    const [covering, , vi] = regionScores(addOverlaps(new Map(), found, { ids, width, height }));
    return [covering.toFixed(3), vi.toFixed(2), (((user + system) * 1000) / ids.length).toFixed(0)];
  },
});

export const radarSection: Section = {
  title: 'Radar regions',
  method: `The default is \`full-lambda\`. The scene is made up, so that its truth is known: ${SCENE.fields} fields within ${SCENE.decibels} dB of each other, under
${SCENE.looks}-look speckle, in strips. Time is the library's CPU time, detection included.`,
  columns: ['covering', 'VI', 'ms a megapixel'],
  scores: 1,
  costs: 1,
  rows: [
    radarRow('default', 'Nearly always.'),
    radarRow('merge.method=koepfler', 'A baseline.'),
    radarRow('merge.method=cut-pursuit', 'Regions matter more than targets. Its ship detection has not been measured.'),
    radarRow('merge.method=cut-pursuit merge.backward=resplit', 'Borders must be smooth.'),
    radarRow('merge.method=cut-pursuit merge.penalty=variation', 'Brightness changes smoothly within regions.'),
    radarRow(
      'merge.method=regularized-quantization',
      'The scene has a few levels, such as shadow, clutter and returns.',
    ),
    radarRow('merge.method=duho', 'Regions differ much, and speckle is low.'),
    radarRow('merge.method=low-rank', 'Regions differ in texture.'),
    radarRow('merge.method=information-cut', 'You know how many kinds of ground there are.'),
    radarRow('merge.method=micro-average', 'The same, on a graph of superpixels.'),
    radarRow('merge.method=mwis', 'You want to fuse several of the others.'),
  ],
};
