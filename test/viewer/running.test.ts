// --serve on files and cameras.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { findFfmpeg } from '../../src/io/media/ffmpeg-path.js';
import { set, succeed } from '../support/command.js';
import { readRows, temporaryFolder } from '../support/files.js';
import { SIZE } from '../support/yard.js';
import {
  browsing,
  colourAt,
  commandServing,
  eventually,
  noBrowser,
  optionsOf,
  saturationOf,
  writeYard,
} from './support.js';

const at = temporaryFolder();
const open = browsing();
beforeAll(() => writeYard(at('yard.mkv')));

it('changes no row of a run on files, and ends with it', async () => {
  const words = (out) => ['run', 'watch', at('yard.mkv'), '--out', at(out), '--threads', '1'];
  await succeed(...words('plain'));
  expect(await (await commandServing([...words('served'), '--serve'])).done).toMatchObject({ status: 0, stderr: '' });
  for (const table of ['masks', 'detections', 'events'])
    expect(readRows(at('served'), table)).toEqual(readRows(at('plain'), table));
});

it.skipIf(noBrowser)("shows a camera's picture, zone, masks and events before they are in a file", async () => {
  const camera = createServer((_, response) => {
    const words = [
      '-v',
      'quiet',
      '-re',
      '-stream_loop',
      '-1',
      '-i',
      at('yard.mkv'),
      '-c:v',
      'rawvideo',
      '-f',
      'nut',
      '-',
    ];
    const feed = spawn(findFfmpeg().path, words);
    feed.stdout.pipe(response).on('close', () => feed.kill('SIGKILL'));
  });
  await once(camera.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void camera.close().closeAllConnections());
  const settings = set('zones.right=[[110, 0], [160, 0], [160, 120], [110, 120]]', 'files.maxSeconds=600');
  const source = `http://127.0.0.1:${camera.address().port}/`;
  const { url, json, child, done } = await commandServing([
    'run',
    'watch',
    source,
    '--out',
    at('live'),
    '--threads',
    '1',
    '--serve',
    ...settings,
  ]);
  const page = await open(url);
  const tile = optionsOf(page, 'Streams').filter({ hasText: 'LIVE' }).locator('canvas');
  const tinted = (point) => colourAt(tile, SIZE, point).then((colour) => saturationOf(colour) > 15);
  // The walker's path is left of the zone.
  const onPath = async () => (await Promise.all([30, 50, 70, 90].map((x) => tinted([x, 68])))).includes(true);
  await eventually(async () => [await tinted([135, 100]), await tinted([50, 100])]).toEqual([true, false]);
  await eventually(onPath).toBe(true);
  await optionsOf(page, 'Events').filter({ hasText: 'right' }).first().waitFor();
  expect(await json('/api/summary')).toMatchObject({ pipeline: 'watch', tables: [] });
  const health = await json('/api/health');
  expect(health).toMatchObject({
    state: 'running',
    open_streams: 1,
    lag_seconds: expect.any(Number),
    lag_messages: null,
  });
  expect(health.frames).toBeGreaterThan(20);
  await page.getByRole('link', { name: 'Health' }).click();
  await page.getByRole('row', { name: /findMotion/ }).waitFor();
  child.kill('SIGINT');
  expect(await done).toMatchObject({ status: 0 });
  expect(readRows(at('live'), 'events').length).toBeGreaterThan(0);
});
