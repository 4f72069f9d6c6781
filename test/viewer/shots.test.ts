import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { beforeAll, describe, expect, it } from 'vitest';
import { SHOT, writeManyShots } from '../../bench/many-shots.js';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { replaceRows } from '../../src/io/arrow/write-table.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { conceptsTable, TABLES } from '../../src/pipelines/tables.js';
import { ROOT, set } from '../support/command.js';
import { encodeImage, ffmpeg, plainRows, readRows, readTables, temporaryFolder, write } from '../support/files.js';
import { picture, scene } from '../support/synthetic.js';
import { browsing, colourAt, eventually, noBrowser, ODD, ODD_SHOWN, optionsOf, runInto, serving } from './support.js';

const at = temporaryFolder();
const open = browsing();
const out = at('out');
const SIZE = { width: 160, height: 120 };
const STILL = `${ODD}.png`;

beforeAll(async () => {
  mkdirSync(at('in'));
  makeSampleVideo(at('in', 'film.avi'), 60, '160x120');
  write(at('in', STILL), await encodeImage(picture(scene(1), 160, 120)));
  ffmpeg('-ss', '3', '-i', at('in', 'film.avi'), '-frames:v', '1', at('query.jpg'));
  // From another folder than the viewer's, with names that are relative to it.
  runInto(out, ['index', 'film.avi', STILL, ...set('sample.every=20')], at('in'));
  const [{ schema }] = readTables(out, 'shots');
  const taught = { stream: 'film.avi', epoch: 0, start_frame: 120, concept: ODD, score: 1, margin: 9 };
  await replaceRows(out, conceptsTable, 'taught', [taught], { model: schema.metadata.get('framesift.model') });
});

describe('the API', () => {
  it('lists shots with their likeliest concepts, alike in JSON and in Arrow', async () => {
    const { json, arrow, ask, bytes } = await serving(out);
    const { total, rows } = await json('/api/shots', { stream: 'film.avi' });
    expect([total, rows.map((row) => [row.start_frame, row.end_frame])]).toEqual([
      3,
      [
        [0, 60],
        [60, 120],
        [120, 180],
      ],
    ]);
    for (const { stream, start_frame: frame, concept, concept_score: score } of rows) {
      const own = readRows(out, 'concepts').filter((row) => row.stream === stream && row.start_frame === frame);
      expect({ concept, score }).toEqual(
        own.map((row) => ({ concept: row.concept, score: row.score })).sort((a, b) => b.score - a.score)[0],
      );
    }
    expect(await arrow('/api/shots', { stream: 'film.avi' })).toEqual(rows);
    const { headers, bytes: body } = await ask(
      '/api/shots',
      { offset: 3 },
      { headers: { accept: 'application/vnd.apache.arrow.stream' } },
    );
    expect([headers['x-total-count'], tableFromIPC(body).numRows]).toEqual(['4', 1]);
    const stored = readTables(out, 'shots').flatMap((file) => file.toArray());
    expect(await bytes('/api/thumbnail', { stream: 'film.avi', frame: 70 })).toEqual(
      Buffer.from(stored.find((row) => row.start_frame === 60n).thumbnail),
    );
    expect((await json('/api/streams', { contains: 'FILM' })).rows).toEqual([
      {
        stream: 'film.avi',
        epoch: 0,
        kind: 'shots',
        count: 3,
        start_time: 0,
        end_time: expect.closeTo(7.2),
        live: false,
        timestamp: null,
      },
    ]);
  });

  it('searches by concept, by shot and by image', async () => {
    const { json, ask } = await serving(out);
    const post = (body) => ask('/api/search', {}, { method: 'POST', body });
    const scores = readRows(out, 'concepts')
      .filter(({ concept }) => concept === 'Forest')
      .map(({ score }) => score);
    expect((await json('/api/search', { concept: 'forest' })).rows.map(({ score }) => score)).toEqual(
      scores.sort((a, b) => b - a),
    );
    expect((await json('/api/search', { concept: 'Forest', within: STILL })).rows).toMatchObject([{ stream: STILL }]);
    expect((await json('/api/search', { stream: 'film.avi', frame: 130, limit: 1 })).rows).toMatchObject([
      { start_frame: 120, score: expect.closeTo(1) },
    ]);
    expect((await post(readFileSync(at('query.jpg')))).json.rows[0]).toMatchObject({
      stream: 'film.avi',
      start_frame: 60,
    });
    expect(await post('words')).toMatchObject({
      status: 422,
      json: { error: expect.stringMatching(/^it is not a JPEG/) },
    });
    expect(await post(readFileSync(at('query.jpg')).subarray(0, 300))).toMatchObject({
      status: 422,
      json: { error: expect.stringMatching(/^the image is cut off/) },
    });
    expect((await ask('/api/search', { concept: 'Forrest' })).json.error).toContain('did you mean "Forest"');
  });

  it('gives the rows of every table, as each release stored them', async () => {
    for (const table of TABLES.keys())
      cpSync(`${ROOT}/test/samples/${table}-v1.arrow`, at('samples', table, 'a.arrow'));
    const { arrow, json } = await serving(at('samples'));
    for (const table of TABLES.keys()) {
      const stored = plainRows(readTables(at('samples'), table)[0]);
      expect(await arrow(`/api/tables/${table}`, { limit: 10_000 })).toMatchObject(stored);
      expect(await arrow(`/api/tables/${table}`, { offset: 1, limit: 1 })).toMatchObject(stored.slice(1, 2));
      expect(await arrow(`/api/tables/${table}`, { stream: 'none' })).toEqual([]);
      expect(await json(`/api/tables/${table}`, { limit: 1 })).toMatchObject({
        total: stored.length,
        rows: [{ stream: stored[0].stream }],
      });
    }
  });

  it('follows files that are added, repeated, damaged and deleted', async () => {
    const folder = at('changing');
    const { json } = await serving(folder);
    const total = async () => (await json('/api/shots')).total;
    expect(await total()).toBe(0);
    const [name] = readdirSync(`${out}/shots`);
    cpSync(`${out}/shots`, `${folder}/shots`, { recursive: true });
    cpSync(`${out}/shots/${name}`, `${folder}/shots/joined.arrow`);
    for (const table of ['shots', 'concepts'])
      write(`${folder}/${table}/cut.arrow`, readFileSync(`${out}/shots/${name}`).subarray(0, 900));
    await eventually(total).toBe(4);
    await eventually(
      async () =>
        (await total()) &&
        (await json('/api/summary')).notices.map(({ text }) => /\w+\/cut\.arrow/.exec(text)?.[0]).sort(),
    ).toEqual(['concepts/cut.arrow', 'shots/cut.arrow']);
    rmSync(`${folder}/shots`, { recursive: true });
    await eventually(total).toBe(0);
  });
});

describe.skipIf(noBrowser)('the page', () => {
  it('waits in an empty folder, then shows its shots, with names as text', async () => {
    mkdirSync(at('growing'));
    const page = await open((await serving(at('growing'))).url);
    await page.getByText('no results yet').waitFor();
    cpSync(out, at('growing'), { recursive: true });
    await eventually(() => optionsOf(page, 'Shots').count()).toBe(4);
    await optionsOf(page, 'Concepts').filter({ hasText: ODD_SHOWN }).click();
    await eventually(() => optionsOf(page, 'Shots').allTextContents()).toEqual([`1.000film.avi0:05${ODD_SHOWN}1.00`]);
    await page.goBack();
    await optionsOf(page, 'Streams').filter({ hasText: ODD_SHOWN }).click();
    await eventually(() => optionsOf(page, 'Shots').allTextContents()).toEqual([expect.stringContaining(ODD_SHOWN)]);
    await optionsOf(page, 'Shots').click();
    await page.reload();
    await page.locator('.path', { hasText: `${ODD_SHOWN}.png` }).waitFor();
    const [grey] = picture(scene(1), 160, 120).pixels.subarray(60 * 160 + 80);
    await eventually(async () =>
      Math.abs((await colourAt(page.locator('.screen canvas'), SIZE, [80.5, 60.5]))[0] - grey),
    ).toBeLessThan(12);
  });

  it('finds a dropped image, plays an AVI from the hit, and moves by its timeline', async () => {
    const page = await open((await serving(out)).url);
    await optionsOf(page, 'Shots').first().waitFor();
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const own = new DataTransfer();
        own.items.add(new File([new Uint8Array(bytes)], 'query.jpg'));
        return own;
      },
      [...readFileSync(at('query.jpg'))],
    );
    await page.getByRole('listbox', { name: 'Shots' }).dispatchEvent('drop', { dataTransfer });
    await page.getByText('the best 4').waitFor();
    await optionsOf(page, 'Shots').first().click();
    await page.getByText('frames 60 to 119').waitFor();
    // It plays on through the end of the server's first clip, to the stream's.
    await page.getByText(/^0:07\.[12] \/ 0:07\.2$/).waitFor();
    await page.getByRole('button', { name: 'Play' }).waitFor();
    const bar = () => colourAt(page.locator('.screen canvas'), SIZE, [131, 30]);
    // The last shot is colour bars, of which this is the blue one.
    await eventually(async () => (await bar()).map((level) => level > 100)).toEqual([false, false, true]);

    const timeline = page.locator('.timeline');
    await timeline.click({ position: { x: (await timeline.boundingBox()).width / 7.2, y: 50 } });
    await page.getByText('0:01.0 / 0:07.2').waitFor();
    await page.getByText('frames 0 to 59').waitFor();
    await page.getByRole('button', { name: 'More like this' }).click();
    await eventually(() => optionsOf(page, 'Shots').first().textContent()).toMatch(/^1\.000film\.avi0:00/);
    await page.getByLabel('Search by concept').fill('Kitchn');
    await page.keyboard.press('Enter');
    await page.getByText('did you mean "Kitchen"').waitFor();
  });

  it('asks for the token, and explains an input that is not there', async () => {
    cpSync(`${out}/shots`, at('bare', 'shots'), { recursive: true });
    const page = await open((await serving(at('bare'), { token: 'a-long-test-token' })).url);
    await page.getByLabel('token').fill('a-long-test-token');
    await page.keyboard.press('Enter');
    await optionsOf(page, 'Shots').last().click();
    await page.getByText(/No video: .*--inputs/).waitFor();
    expect(page.url()).not.toContain('token');
  });

  it('holds a screenful of 100,000 shots, and fetches only its pages', async () => {
    const random = seededRandom(1);
    const thumbnail = await encodeImage(
      picture(() => 99, 8, 8),
      'jpeg',
    );
    const examples = Array.from({ length: 20 }, () => ({
      vector: Float32Array.from({ length: 8 }, () => random() - 0.5),
      thumbnail,
    }));
    await writeManyShots(at('many'), { shots: 100_000, streams: 2, concepts: 1, examples, metadata: {} });
    const { url, json } = await serving(at('many'));
    expect(await json('/api/shots')).toMatchObject({ total: 100_000, rows: { length: 100 } });
    const spread = await json('/view/timeline', { stream: 'video1', from: 0, to: 50_000 * SHOT.seconds, most: 500 });
    expect(spread.map((shot) => shot.start_frame / SHOT.frames)).toEqual(
      Array.from({ length: 500 }, (_, i) => 100 * i),
    );

    const page = await open(url);
    await page.getByText('100,000 shots').waitFor();
    const list = page.getByRole('listbox', { name: 'Shots' });
    // With one column it is too long for a browser, and moves faster than its scroll bar.
    for (const width of [1280, 700]) {
      await page.setViewportSize({ width, height: 800 });
      for (const share of [0.3, 0.6, 1])
        await list.evaluate((own, far) => own.scrollTo(0, far * own.scrollHeight), share);
      await optionsOf(page, 'Shots').filter({ hasText: 'video155:33:16' }).click({ trial: true });
      expect(await page.locator('*').count()).toBeLessThan(600);
    }
    const asked = await page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
    expect(asked.filter((name) => name.includes('api/shots')).length).toBeLessThan(20);
  });
});
