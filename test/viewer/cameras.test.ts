import { cpSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/runtime/config.js';
import { planRun } from '../../src/runtime/plan.js';
import { configText } from '../../src/viewer/layout-config.js';
import { recordHealth } from '../../src/viewer/live/health.js';
import { readRows, temporaryFolder, write } from '../support/files.js';
import { SIZE } from '../support/yard.js';
import {
  browsing,
  colourAt,
  eventually,
  noBrowser,
  ODD,
  ODD_SHOWN,
  optionsOf,
  placeIn,
  runInto,
  saturationOf,
  serving,
  walkerAt,
  writeYard,
} from './support.js';

const at = temporaryFolder();
const open = browsing();
const [out, stream] = [at('out'), at('yard.mkv')];
const RIGHT = [
  [100, 0],
  [160, 0],
  [160, 120],
  [100, 120],
];

beforeAll(async () => {
  await writeYard(stream);
  const config = {
    pipeline: 'watch',
    zones: { [ODD]: RIGHT },
    clips: { folder: 'clips' },
    background: { maxPixels: 120 * 90 },
  };
  runInto(out, [write(at('yard.yaml'), JSON.stringify(config)), stream]);
});

async function layoutPlanned(yaml, name) {
  const { metadata } = await planRun(await loadConfig(write(at('drawn.yaml'), yaml), []), [], {}, {});
  return JSON.parse(metadata.layouts).cameras[name];
}

it('gives each event once, with its thumbnail and clip', async () => {
  const { json, arrow, bytes } = await serving(out);
  const { thumbnail, signal: _signal, ...closed } = readRows(out, 'events').find(({ phase }) => phase === 'close');
  expect((await json('/api/events')).rows).toEqual([closed]);
  expect(await arrow('/api/events', { rule: ODD })).toEqual([closed]);
  expect((await json('/api/events', { to: closed.start_time - 1 })).total).toBe(0);
  expect((await bytes('/view/event-thumbnail', { id: closed.event_id })).subarray(0, 2)).toEqual(Buffer.of(0xff, 0xd8));
  expect(await bytes('/view/event-clip', { id: closed.event_id })).toEqual(readFileSync(at('clips', closed.clip)));
});

it("works out the frame's size from the rows where there is no input", async () => {
  for (const table of ['masks', 'detections']) cpSync(`${out}/${table}`, at('bare', table), { recursive: true });
  expect(readRows(out, 'masks')[0].width).toBeLessThan(SIZE.width);
  expect(await (await serving(at('bare'))).json('/view/source', { stream })).toMatchObject({
    kind: 'none',
    size: SIZE,
    layout: { zones: { [ODD]: RIGHT } },
  });
});

it.each([ODD, 'rtsp://a.example:554/x', '007', 'a.b: c\n- d'])(
  'writes a config that a run takes, for the stream %j',
  async (name) => {
    const layout = {
      zones: { true: RIGHT },
      ignore: { same: RIGHT },
      rules: { gate: { line: RIGHT.slice(0, 2), direction: 'left-to-right' } },
    };
    expect(await layoutPlanned(configText(name, layout), name)).toMatchObject(layout);
  },
);

it("measures a pipeline's rate, lag and operators", () => {
  let now = 100;
  const health = recordHealth(() => now);
  health.take({ kind: 'plan', pipeline: 'watch', strips: false });
  const pulse = (name, frames, lag, ended = false) =>
    health.take({ kind: 'pulse', stream: name, epoch: 0, frames, dropped: 1, lag, ended });
  pulse('gone', 0, undefined, true);
  for (; now < 120; now += 0.5) {
    pulse('steady', 5, 0.25);
    if (now < 105) pulse('stalled', 10, 2);
    health.take({ kind: 'times', seconds: { slow: 0.03, quick: 0.01 } });
  }
  expect(health.now()).toMatchObject({
    frames: 300,
    dropped: 51,
    frames_per_second: 10,
    lag_seconds: 0.25,
    operators: [{ operator: 'slow', ms_per_frame: expect.closeTo(4) }, { operator: 'quick' }],
    streams: [
      { stream: 'stalled', frames_per_second: 0, silent_seconds: 15.5 },
      { stream: 'steady', frames_per_second: 10 },
    ],
    history: { length: 20, 2: { frames_per_second: 30, lag_seconds: 2 } },
  });
});

describe.skipIf(noBrowser)('the page', () => {
  it('plays an event, with the mask on the walker', async () => {
    const page = await open((await serving(out)).url);
    await optionsOf(page, 'Events').filter({ hasText: ODD_SHOWN }).click();
    await page.getByText('0:08.9 / 0:08.9').waitFor();
    const timeline = page.locator('.timeline');
    await timeline.click({ position: { x: ((await timeline.boundingBox()).width * 6.03) / 8.9, y: 10 } });
    await page.getByText('0:06.0 / 0:08.9').waitFor();
    const [x, y] = walkerAt(60);
    const colours = () =>
      Promise.all([x, x + 20].map((own) => colourAt(page.locator('.stage .screen canvas'), SIZE, [own, y + 6])));
    await eventually(async () => (await colours()).map((colour) => saturationOf(colour) > 30)).toEqual([true, false]);
    await page.getByLabel('Masks').uncheck();
    await eventually(async () => (await colours()).map((colour) => Math.max(...colour) < 45)).toEqual([true, false]);
    await page.getByRole('button', { name: 'Clip' }).click();
    await eventually(() => page.locator('dialog video').evaluate((video) => video.currentTime)).toBeGreaterThan(0);
  });

  it('gives the config of what is drawn, or says what is wrong with it', async () => {
    const page = await open((await serving(out)).url);
    await optionsOf(page, 'Streams').click();
    await page.getByRole('button', { name: 'Pause' }).click();
    const screen = page.locator('.stage .screen');
    async function draw(tool, points) {
      await page.getByRole('button', { name: tool, exact: true }).click();
      for (const point of points) await screen.click({ position: await placeIn(screen, SIZE, point) });
    }
    const config = () => page.locator('.editor pre').textContent();
    const [zone, line] = [
      [
        [10, 10],
        [60, 12],
        [50, 80],
      ],
      [
        [80, 100],
        [80, 20],
      ],
    ];
    await draw('Zone', [...zone, zone[0]]);
    await draw('Line', line);
    await page.getByLabel('Direction').selectOption('left-to-right');
    await page.getByLabel('Name', { exact: true }).nth(1).fill('door');
    await page.keyboard.press('Enter');
    await screen.dragTo(screen, {
      sourcePosition: await placeIn(screen, SIZE, zone[2]),
      targetPosition: await placeIn(screen, SIZE, [40, 90]),
    });
    const drawn = {
      zones: { [ODD]: RIGHT, door: [zone[0], zone[1], [40, 90]] },
      rules: { [ODD]: { zone: ODD }, door: { zone: 'door' }, line1: { line, direction: 'left-to-right' } },
    };
    await eventually(async () => parse(await config())).toEqual({ pipeline: 'watch', cameras: { [stream]: drawn } });
    expect(await layoutPlanned(await config(), stream)).toMatchObject(drawn);

    await draw('Ignored area', [
      [10, 100],
      [40, 115],
      [40, 100],
      [10, 115],
    ]);
    await page.keyboard.press('Enter');
    await eventually(config).toContain('its sides cross');
  });
});
