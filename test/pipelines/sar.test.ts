import { Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { adjustedRand } from '../../bench/metrics.js';
import { cut, screen, speckle } from '../../bench/speckle.js';
import { loadShipModel, prescreenRadar } from '../../src/index.js';
import { createCheckpoint } from '../../src/operators/checkpoint.js';
import { centreOf, harbour, inside, SHIPS, UTM } from '../support/radar.js';

const model = await loadShipModel();
const scene = harbour();
const whole = await screen([scene], { model });
const boxes = (targets) => targets.map(({ x0, y0, x1, y1 }) => [x0, y0, x1, y1]);
const shipsAmong = (targets) => SHIPS.map((box) => targets.filter((target) => inside(box, ...centreOf(target))).length);
const texts = ({ reports }, kind) => reports.filter((report) => report.kind === kind).map(({ text }) => text);
const changed = (change) => ({
  ...scene,
  samples: scene.samples.map((value, i) => change(value, i % 200, Math.floor(i / 200))),
});

it.each([
  { model },
  {},
  { detect: { method: 'window' } },
  { detect: { clutter: 'log-normal' } },
  { merge: { method: 'koepfler' } },
  { regions: { cell: 1, rows: 64 } },
])('finds each ship once, and ranks them first (%#)', async (options) => {
  const { targets } = await screen(cut(scene, 64), options);
  expect([shipsAmong(targets), shipsAmong(targets.slice(0, 3))]).toEqual([
    [1, 1, 1],
    [1, 1, 1],
  ]);
});

describe('strips', () => {
  it.each([1, 64, 256])('of %i rows give the very reports that the whole scene gives', async (rows) => {
    expect((await screen(cut(scene, rows), { model })).reports).toEqual(whole.reports);
  });

  it.each([64, 256])('merged %i rows at a time give the regions and targets of merging all at once', async (rows) => {
    const [blocks, exact] = await Promise.all(
      [rows, 1e6].map((own) => screen([scene], { model, regions: { rows: own } })),
    );
    expect(adjustedRand(blocks, exact)).toBeGreaterThan(0.98);
    expect(boxes(blocks.targets.slice(0, 3)).sort()).toEqual(boxes(exact.targets.slice(0, 3)).sort());
  });

  it('that join two regions after their masks have left say so, and the totals follow', async () => {
    const fork = speckle(120, 700, 16, (x, y) => (y < 500 && x > 40 && x < 80 ? 1 : 10));
    const { reports, ids } = await screen(cut(fork, 50), { regions: { rows: 64 } });
    const regions = reports.filter(({ kind }) => kind === 'regions');
    expect(regions.flatMap(({ unions }) => unions).length).toBeGreaterThan(0);
    expect(ids[0]).toBe(ids[119]);
    const finished = regions.flatMap((report) => report.finished);
    expect(finished.map(({ id }) => id).sort()).toEqual([...new Set(ids)].sort());
    for (const { id, area } of finished) expect(area).toBe(ids.filter((own) => own === id).length);
    expect(finished.find(({ id }) => id === ids[0])).toMatchObject({
      x0: 0,
      y0: 0,
      x1: 120,
      y1: 700,
      mean: [expect.closeTo(10, 0)],
    });
    expect(regions.flatMap(({ hierarchy }) => hierarchy)).toHaveLength(finished.length - 1);
  });

  it('give results while the scene arrives, from state that does not grow', () => {
    const [source, checkpoint, kinds] = [new Subject(), createCheckpoint(), new Set()];
    source.pipe(prescreenRadar({}, checkpoint)).subscribe(({ kind }) => kinds.add(kind));
    const rowsHeld = [];
    for (let part = 0; part < 12; part++) {
      source.next({ ...scene, height: 256, samples: scene.samples.subarray(0, 256 * 200) });
      const { mergeRegions, groupAlarms } = checkpoint.save();
      rowsHeld.push(mergeRegions.stretch.lines.length + mergeRegions.stretch.pending.length + groupAlarms.rows.length);
    }
    expect([...kinds]).toEqual(['scene', 'regions', 'targets']);
    expect(rowsHeld[11]).toBe(rowsHeld[4]);
  });

  it('that are missing, repeated or of another width are reported, and the rest goes on', async () => {
    const strips = cut({ ...scene, sceneHeight: 500 }, 64);
    const narrow = { ...strips[4], width: 100, height: 128 };
    const result = await screen([strips[0], strips[1], strips[1], strips[3], narrow, ...strips.slice(4)]);
    expect(texts(result, 'problem')).toEqual(
      ['repeats rows 64 to 127', 'no data for rows 128 to 191', '100 pixels wide', 'ends early'].map((text) =>
        expect.stringContaining(text),
      ),
    );
    expect(shipsAmong(result.targets)).toEqual([1, 1, 1]);
    expect(result.ids.filter((id) => id === 0)).toHaveLength(64 * 200);
  });
});

it.each([1, 4])('raises false alarms at the rate asked for, across a 10 dB edge of %i-look speckle', async (looks) => {
  const { targets } = await screen(
    cut(
      speckle(600, 600, looks, (x, y) => (x + y > 601 ? 10 : 1)),
      64,
    ),
    { detect: { falseAlarmRate: 3e-4 } },
  );
  const ratio = targets.reduce((sum, { area }) => sum + area, 0) / 600 ** 2 / 3e-4;
  expect(Math.abs(Math.log2(ratio))).toBeLessThan(1);
});

it('gives the same detections for amplitude, intensity, dB, any gain and complex samples', async () => {
  const complex = {
    ...scene,
    complex: true,
    samples: Float32Array.from([...scene.samples].flatMap((value) => [0.6 * value ** 0.5, -0.8 * value ** 0.5])),
  };
  const forms = [
    { ...changed(Math.sqrt), scale: 'amplitude' },
    { ...changed((value) => 10 * Math.log10(value)), scale: 'db' },
    changed((value) => value * 1e-4),
    complex,
  ];
  for (const form of forms)
    expect(boxes((await screen([form], { model })).targets).sort()).toEqual(boxes(whole.targets).sort());
  const overridden = await screen([{ ...forms[0], scale: 'db' }], { model, sar: { scale: 'amplitude' } });
  expect(overridden.reports[0].scene).toMatchObject({ scale: 'amplitude', scaleFrom: 'config' });
});

it.each([
  ['tagged', 77, { noData: 77 }],
  ['NaN', Number.NaN, {}],
  ['an untagged zero border', 0, {}],
])('no-data that is %s joins no region and raises no alarm', async (_, fill, tag) => {
  const blank = (x, y) => y < 11 || x < 21 - y / 30 || x > 192;
  const { ids, targets } = await screen(cut({ ...changed((value, x, y) => (blank(x, y) ? fill : value)), ...tag }, 7));
  expect(ids.every((id, i) => (id === 0) === blank(i % 200, Math.floor(i / 200)))).toBe(true);
  expect(shipsAmong(targets)).toEqual([1, 1, 1]);
  expect(targets.length).toBeLessThan(5);
});

it('takes the zeros of a dark picture as data', async () => {
  const dark = {
    ...scene,
    scale: undefined,
    samples: Uint8Array.from(scene.samples, (value) => Math.max(0, Math.min(255, 8 * (Math.sqrt(value) - 1)))),
  };
  const { ids, targets } = await screen([dark], { model });
  expect(ids.includes(0)).toBe(false);
  expect(shipsAmong(targets.slice(0, 3))).toEqual([1, 1, 1]);
});

it('finds a target that shows in one of two bands, unless that band is left out', async () => {
  const other = harbour(2, []).samples;
  const both = {
    ...scene,
    bands: 2,
    samples: Float32Array.from([...scene.samples].flatMap((value, i) => [other[i], value / 50])),
  };
  expect(shipsAmong((await screen([both])).targets)).toEqual([1, 1, 1]);
  expect(shipsAmong((await screen([both], { sar: { bands: [1] } })).targets)).toEqual([0, 0, 0]);
  await expect(screen([both], { sar: { bands: [3] } })).rejects.toThrow('names band 3, and the scene has 2');
});

it.each([
  [1, 1, 5],
  [1, 300, 5],
  [300, 1, 5],
  [90, 400, 5],
  [90, 400, 0],
  [90, 400, Number.NaN],
])('a flat scene of %i x %i at %d is one region or none, with no target', async (width, height, value) => {
  const result = await screen([{ width, height, bands: 1, samples: new Float32Array(width * height).fill(value) }], {
    model,
  });
  expect([[...new Set(result.ids)], result.targets, result.height]).toEqual([[value > 0 ? 1 : 0], [], height]);
  expect(texts(result, 'warning')).toHaveLength(value > 0 ? 0 : 1);
});

it('places targets on the Earth, and keeps them out of a mask', async () => {
  const placed = { ...scene, georeference: UTM };
  const { targets } = await screen([placed]);
  const { lon, lat } = targets.find((target) => inside(SHIPS[1], ...centreOf(target)));
  expect([lon, lat]).toEqual([expect.closeTo(3.00827, 4), expect.closeTo(45.13043, 4)]);
  const square = { polygons: [[Float64Array.of(3, 45.125, 3.02, 45.125, 3.02, 45.135, 3, 45.135, 3, 45.125)]] };
  const upperHalf = {
    width: 20,
    rows: new Array(20).fill(Int32Array.of(0, 20)),
    georeference: { ...UTM, transform: [500_000, 100, 0, 5_000_000, 0, -100] },
  };
  for (const [mask, wanted] of [
    [{ ignore: square }, [1, 0, 1]],
    [{ within: square }, [0, 1, 0]],
    [{ ignore: upperHalf }, [0, 1, 1]],
  ]) {
    expect(shipsAmong((await screen([placed], { mask })).targets)).toEqual(wanted);
  }
  await expect(screen([scene], { mask: { ignore: square } })).rejects.toThrow('no georeferencing');
  await expect(screen([scene], { mask: { ignore: upperHalf } })).rejects.toThrow('20 pixels wide and the scene 200');
});
