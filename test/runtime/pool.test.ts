// A worker thread runs built JavaScript, so this one file tests dist/.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { startPool } from '../../dist/runtime/pool.js';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { indexPipeline } from '../../src/pipelines/index/pipeline.js';
import { loadIndexConfig } from '../../src/runtime/config.js';
import { until } from '../support/command.js';
import { temporaryFolder } from '../support/files.js';
import { tinyModel } from '../support/synthetic.js';

const plan = indexPipeline.plan(await loadIndexConfig(undefined, ['shots.maxFrames=1']), tinyModel());
const at = temporaryFolder();
const FRAMES = 120;
makeSampleVideo(at('a.avi'), FRAMES / 3, '96x64');

async function reading(handle) {
  const pool = await startPool({ kind: 'pipeline', plan }, { threads: 1, maxBytes: 30_000 }, handle);
  onTestFinished(() => pool.close());
  pool.read(0, { kind: 'media', path: at('a.avi') }, 0);
  return pool;
}

it('stops reading while the sink is stalled, and loses nothing', async () => {
  const settled = [];
  let called = false;
  const stall = {};
  stall.promise = new Promise((resolve) => Object.assign(stall, { resolve }));
  const pool = await reading((event) => {
    settled.push(...(event.outputs ?? [event.output ?? []].flat()).map((output) => output.settled));
    called = true;
    return stall.promise;
  });
  await until(() => called);
  await sleep(1000);
  // Had it gone on meanwhile, it would have read every frame before this.
  pool.stop();
  stall.resolve();
  await pool.drained();
  expect(settled.length).toBeLessThan(FRAMES / 2);
  expect(settled).toEqual(settled.map((_, i) => i + 1));
});

it('fails the reader when the sink fails', async () => {
  const pool = await reading(() => Promise.reject(new Error('the disk is full')));
  await expect(pool.drained()).rejects.toThrow('the disk is full');
});
