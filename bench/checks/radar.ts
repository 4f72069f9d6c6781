// The sar pipeline's statistics: false alarms on simulated speckle, and merging by strips against merging at once.
import { loadShipModel, readStrips, type Strip, type Target } from '../../src/index.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { dataPath } from '../data.js';
import { atLeast, atMost, type Figure } from '../figure.js';
import { adjustedRand } from '../metrics.js';
import { cut, type Screened, screen, seamExcess, speckle } from '../speckle.js';

const GROUNDS: Readonly<Record<string, (x: number, y: number) => number>> = {
  even: () => 1,
  'a 10 dB edge': (x, y) => (x + 0.3 * y > 1001 ? 10 : 1),
  '10 dB squares of 205 pixels': (x, y) => ((Math.floor(x / 205) + Math.floor(y / 205)) % 2 ? 10 : 1),
};

export async function* falseAlarms(full: boolean): AsyncGenerator<Figure> {
  const cases: [string, number, number][] = [['region', 1e-4, 1024]];
  if (full) cases.push(['region', 1e-3, 1024], ['region', 1e-5, 4096], ['window', 1e-4, 1024]);
  for (const [method, falseAlarmRate, height] of cases) {
    for (const [ground, level] of Object.entries(GROUNDS)) {
      for (const looks of [1, 4]) {
        const { targets, ids } = await screen(cut(speckle(2048, height, looks, level), 64), {
          detect: { method, falseAlarmRate },
        });
        const ratio = targets.reduce((sum, { area }) => sum + area, 0) / ids.length / falseAlarmRate;
        const figure = {
          name: `false alarms over those asked for: \`${method}\`, ${falseAlarmRate}, ${ground}, ${looks}-look`,
          value: ratio.toFixed(2),
        };
        yield method === 'region' ? { ...figure, bar: '0.5 to 2', met: ratio >= 0.5 && ratio <= 2 } : figure;
      }
    }
  }
}

const AT_ONCE = { rows: 2 ** 30 };
const SCENES = [
  's1_slc_vv_cint16',
  's1_amplitude_vv_float32_nodata0',
  's1_vv_vh_db_float32',
  's1_vv_db_float32_utm',
  's1_grd_vv_uint16_gcps',
];

async function wholeScene(name: string): Promise<Strip> {
  const strips: Strip[] = [];
  for await (const strip of readStrips(dataPath(`sar/${name}.tif`))) strips.push(strip);
  const samples = Float32Array.from(strips.flatMap((strip) => [...strip.samples]));
  return { ...strips[0], height: strips[0].sceneHeight as number, samples };
}

/** Forty fields up to 12 dB apart. */
function fields(): Strip {
  const random = seededRandom(2);
  const seeds = Array.from({ length: 40 }, () => ({ x: 1024 * random(), y: 1024 * random(), level: 16 ** random() }));
  const away = (seed: { x: number; y: number }, x: number, y: number): number => (seed.x - x) ** 2 + (seed.y - y) ** 2;
  return speckle(1024, 1024, 4, (x, y) => seeds.reduce((a, b) => (away(a, x, y) < away(b, x, y) ? a : b)).level);
}

function shareFound(wanted: Screened, found: Screened): string {
  const likely = wanted.targets.filter(({ score }) => score >= 0.5);
  const meets = (a: Target, b: Target): boolean => a.x0 < b.x1 && b.x0 < a.x1 && a.y0 < b.y1 && b.y0 < a.y1;
  return `${likely.filter((target) => found.targets.some((own) => meets(own, target))).length} of ${likely.length}`;
}

export async function* strips(full: boolean): AsyncGenerator<Figure> {
  const model = await loadShipModel();
  for (const name of ['simulated fields', ...(full ? SCENES : SCENES.slice(0, 1))]) {
    const scene = name.startsWith('s1') ? await wholeScene(name) : fields();
    const inOne = await screen([scene], { model });
    const exact = await screen([scene], { model, regions: AT_ONCE });
    for (const rows of [64, 256]) {
      const arriving = await screen(cut(scene, rows), { model });
      yield atLeast(
        `${name}: ARI of strips of ${rows} rows to the scene as one strip`,
        adjustedRand(arriving, inOne),
        1,
        3,
      );
      const merged = await screen([scene], { model, regions: { rows } });
      const value = `${adjustedRand(merged, exact).toFixed(3)}; likely targets ${shareFound(exact, merged)}`;
      yield { name: `${name}: ARI of merging ${rows} rows at a time to merging all at once`, value };
    }
    const random = seededRandom(3);
    const nudged = { ...scene, samples: scene.samples.map((value) => value * (1 + 0.002 * (random() - 0.5))) };
    const again = await screen([nudged], { regions: AT_ONCE });
    yield {
      name: `${name}: ARI of merging all at once to the same with 0.1% noise`,
      value: adjustedRand(again, exact).toFixed(3),
    };
    // Fine regions give enough borders to count, and they can only lie between cells.
    const fine = await screen([scene], { regions: { rows: 64, cell: 2, coarseness: 1 } });
    yield atMost(
      `${name}: borders on the blocks' edges over those elsewhere`,
      seamExcess(fine, (y) => y % 64 === 0, 2),
      1.25,
      2,
    );
  }
}
