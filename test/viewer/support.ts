import { execFileSync } from 'node:child_process';
import { request } from 'node:http';
import { tableFromIPC } from 'apache-arrow';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findChromium, launchChromium } from '../../bench/browser.js';
import { writeVideo } from '../../src/io/media/write-video.js';
import { startViewer } from '../../src/viewer/viewer.js';
import { ROOT, start, until } from '../support/command.js';
import { plainRows } from '../support/files.js';
import { SIZE, walker, yard } from '../support/yard.js';

/** In CI the tests are run anyway, and fail. */
export const noBrowser = !findChromium() && !process.env.CI;
if (noBrowser)
  process.stderr.write("\nTHE VIEWER'S BROWSER TESTS ARE SKIPPED: they need chromium, or FRAMESIFT_CHROMIUM.\n\n");

/** Markup, a quote, what an address treats specially, and a mark that turns text around. */
export const ODD = `<img src=x onerror="window.hacked=1"> 50% a&b#c?d+é\u202e`;
export const ODD_SHOWN = ODD.replace('\u202e', '\\u202e');

/** Not `fetch`, which would not send our own Host. */
function clientOf(url) {
  const ask = (path, query = {}, { method = 'GET', headers = {}, body } = {}) =>
    new Promise((resolve, reject) => {
      const { hostname, port } = new URL(url);
      const search = String(new URLSearchParams(query));
      const options = { hostname, port, method, headers, path: search ? `${path}?${search}` : path, agent: false };
      request(options, async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        const json =
          response.headers['content-type'] === 'application/json' && method !== 'HEAD' ? JSON.parse(bytes) : undefined;
        resolve({ status: response.statusCode, headers: response.headers, bytes, json });
      })
        .on('error', reject)
        .end(body);
    });
  async function ok(...words) {
    const answer = await ask(...words);
    expect([answer.status, answer.json?.error]).toEqual([200, undefined]);
    return answer;
  }
  return {
    url,
    ask,
    json: async (...words) => (await ok(...words)).json,
    bytes: async (...words) => (await ok(...words)).bytes,
    arrow: async (path, query) => plainRows(tableFromIPC((await ok(path, { ...query, format: 'arrow' })).bytes)),
  };
}

/** In this process, until the test ends. */
export async function serving(folder, options = {}) {
  const { url, close } = await startViewer({
    folder,
    host: '127.0.0.1',
    port: 0,
    allowHost: [],
    inputs: [],
    ...options,
  });
  onTestFinished(close);
  return clientOf(url);
}

/** For `beforeAll`, where `start` can't be used. */
export const runInto = (out, words, cwd = ROOT) =>
  execFileSync(process.execPath, [`${ROOT}/dist/cli/main.js`, 'run', ...words, '--out', out, '--threads', '1'], {
    cwd,
    stdio: 'pipe',
  });

/** The built command. */
export async function commandServing(words, options) {
  const command = start([...words, '--port', '0'], options);
  await until(() => command.output.stdout.includes('\n') || command.child.exitCode !== null);
  const [url] = /http:\S+/.exec(command.output.stdout) ?? [];
  if (!url) throw new Error(command.output.stderr);
  return { ...command, ...clientOf(url) };
}

/** One browser for a test file. A page fails its test if it throws, runs a name as code, or asks another server. */
export function browsing() {
  let browser: ReturnType<typeof launchChromium>;
  afterAll(async () => (await browser)?.close());
  return async (url) => {
    browser ??= launchChromium();
    const page = await (await browser).newPage({ viewport: { width: 1280, height: 800 } });
    const faults = [];
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    page.on(
      'request',
      (asked) => /^http/.test(asked.url()) && !asked.url().startsWith(new URL(url).origin) && faults.push(asked.url()),
    );
    onTestFinished(async () => {
      const hacked = await page.evaluate(() => window.hacked);
      await page.close();
      expect({ faults, hacked }).toEqual({ faults: [], hacked: undefined });
    });
    await page.goto(url);
    return page;
  };
}

export const optionsOf = (page, list) => page.getByRole('listbox', { name: list }).getByRole('option');
export const eventually = (look) => expect.poll(look, { timeout: 60_000, interval: 100 });

/** Where a point of a picture of `size` is, once that is fitted to an element. */
export async function placeIn(locator, size, [x, y], share = 1) {
  const box = await locator.boundingBox();
  const scale = share * Math.min(box.width / size.width, box.height / size.height);
  return { x: box.width / 2 + scale * (x - size.width / 2), y: box.height / 2 + scale * (y - size.height / 2) };
}

/** Red, green and blue, as the canvas has them there. */
export async function colourAt(canvas, size, point, share) {
  const place = await placeIn(canvas, size, point, share);
  return canvas.evaluate((own, { x, y }) => [...own.getContext('2d').getImageData(x, y, 1, 1).data.slice(0, 3)], place);
}

/** 0 for a grey. */
export const saturationOf = (colour) => Math.max(...colour) - Math.min(...colour);

/** Where the walker's centre is in a frame of `writeYard`. */
export const walkerAt = (frame) => [10 + 3 * (frame - 40), 60];

/** Nine grey seconds, in which someone crosses from left to right. */
export function writeYard(path) {
  const frames = yard(90, { things: [walker(40, 86, (t) => walkerAt(40 + t))] });
  return writeVideo(
    path,
    { ...SIZE, fps: 10, format: 'gray' },
    frames.map(({ pixels }) => pixels),
  );
}
