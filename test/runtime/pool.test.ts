// A worker thread runs built JavaScript, so this one file tests dist/.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { startPool } from '../../dist/runtime/pool.js';
import { indexPipeline } from '../../src/pipelines/index/pipeline.js';
import { loadIndexConfig } from '../../src/runtime/config.js';
import { until } from '../support/command.js';
import { shotsOf, tinyModel } from '../support/synthetic.js';

const plan = indexPipeline.plan(await loadIndexConfig(undefined, ['shots.maxFrames=1']), tinyModel());
const [{ pixels: bytes, width, height, format }] = shotsOf(1);
const FRAMES = 300;

async function feeding(handle) {
  const pool = await startPool({ kind: 'pipeline', plan }, { threads: 1, maxBytes: 30_000 }, handle);
  onTestFinished(() => pool.close());
  const state = { fed: 0 };
  const done = (async () => {
    for (; state.fed < FRAMES; state.fed++)
      await pool.feed(0, { index: state.fed, time: 0, bytes, raw: { width, height, format } });
    pool.end(0);
    await pool.drained();
  })();
  return { state, done };
}

it('stops taking frames while the sink is stalled, and loses none', async () => {
  let resume = () => undefined;
  const stall = new Promise((resolve) => {
    resume = resolve;
  });
  const settled = [];
  const { state, done } = await feeding((event) =>
    event.type === 'output' ? settled.push(event.output.settled) && stall : undefined,
  );
  await until(() => settled.length > 0);
  await sleep(500);
  expect(state.fed).toBeLessThan(30);
  resume();
  await done;
  expect(settled).toEqual(Array.from({ length: FRAMES }, (_, i) => i + 1));
});

it('fails the feeder when the sink fails', async () => {
  const { done } = await feeding(() => Promise.reject(new Error('the disk is full')));
  await expect(done).rejects.toThrow('the disk is full');
});
