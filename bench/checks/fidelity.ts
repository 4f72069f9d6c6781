import { dot } from '../../src/methods/maths/vector.js';
import { readRows, runInto, type ShotRow, settings } from '../command.js';
import { BENCH_CONFIG, dataPath, videosIn } from '../data.js';
import { atLeast, type Figure } from '../figure.js';

/** The least cosine between the unit vectors of the same shots. */
export function leastCosine(ours: readonly ShotRow[], reference: readonly ShotRow[]): number {
  const keys = (rows: readonly ShotRow[]): string => rows.map(({ stream, start }) => `${stream} ${start}`).join();
  if (ours.length === 0 || keys(ours) !== keys(reference)) throw new Error('the two runs found different shots');
  return Math.min(...ours.map(({ values }, i) => dot(values, reference[i].values)));
}

export function* ntnFidelity(full: boolean): Generator<Figure> {
  const davis = videosIn('davis2016');
  const videos = [
    dataPath('video/Megamind.avi'),
    ...(full ? [dataPath('video/vtest.avi'), ...davis] : davis.slice(0, 2)),
  ];
  for (const [name, config] of [['default size', 'index'], ...(full ? [['640x480', BENCH_CONFIG]] : [])]) {
    for (const [unit, bar, ...extra] of [
      ['shot', 0.99],
      ['frame', 0.98, 'shots.maxFrames=1'],
    ] as const) {
      const codes = (...method: string[]): ShotRow[] =>
        readRows(runInto(config, ...videos, ...settings(...method, ...extra)), 'codes');
      const exact = codes('assign.method=exact');
      yield atLeast(
        `\`ntn\` against \`exact\`, least cosine of any ${unit}, ${name}`,
        leastCosine(codes(), exact),
        bar,
        4,
      );
      if (!full || unit !== 'shot' || config !== 'index') continue;
      for (const other of ['method=ntn-spatial', 'method=ntn-spatial skipped=stale', 'method=ntn-logmax']) {
        const value = leastCosine(codes(...other.split(' ').map((word) => `assign.${word}`)), exact).toFixed(4);
        yield { name: `the same for \`${other.slice('method='.length)}\``, value };
      }
    }
  }
}
