// What the pipeline asks of every encoder that learns its own parameters.

import { readdirSync, readFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeModel, encodeModel, loadModel } from '../../src/io/model-file.js';
import { encoderSlot } from '../../src/methods/encoder/slot.js';
import { dot, isZero } from '../../src/methods/maths/vector.js';
import { choose } from '../../src/methods/slot.js';
import { channelsToTrain } from '../../src/pipelines/index/config.js';
import { indexPipeline } from '../../src/pipelines/index/pipeline.js';
import { loadIndexConfig } from '../../src/runtime/config.js';
import { ROOT } from '../support/command.js';
import { framesFor, SMALL_CHANNELS, smallChannel } from '../support/encoders.js';
import { tinyModel } from '../support/synthetic.js';

const modelOf = (channel) => ({ fingerprint: '0', channels: [channel], embed: { method: 'hadamard' } });
const plan = async (model, ...settings) => indexPipeline.plan(await loadIndexConfig(undefined, settings), model);

describe.each(Object.keys(SMALL_CHANNELS))('%s', (name) => {
  it('is stored whole, has state of a fixed size that survives a checkpoint, and starts each shot afresh', () => {
    const [{ settings, parameters }] = decodeModel(encodeModel(modelOf(smallChannel(name)))).channels;
    const load = () => choose(encoderSlot, settings.encode).load(parameters, {});
    const [encoder, frames] = [load(), framesFor(settings, 7)];
    const state = encoder.start();
    encoder.add(state, frames[0]);
    const saved = serialize(state);
    const restored = deserialize(saved);
    for (const frame of frames.slice(1)) for (const own of [state, restored]) encoder.add(own, frame);
    expect(serialize(state).length).toBeLessThan(saved.length + 16);
    const code = encoder.finish(state);
    expect(load().finish(restored)).toEqual(code);
    expect([code.length, dot(code, code)]).toEqual([encoder.length, expect.closeTo(1, 4)]);

    encoder.add(state, { ...frames[0], values: new Float32Array(0), positions: new Float32Array(0), count: 0 });
    expect(isZero(encoder.finish(state))).toBe(true);
    for (const frame of frames) encoder.add(state, frame);
    expect(encoder.finish(state)).toEqual(code);
  });
});

it('still gives the codes that were stored with a model of them all, from the states stored with it', async () => {
  const { channels } = await loadModel(`${ROOT}/test/samples/encoders-v1.fsm`);
  const stored = deserialize(gunzipSync(readFileSync(`${ROOT}/test/samples/encoders-v1.gz`)));
  expect(channels).toHaveLength(20);
  for (const { name, settings, parameters } of channels) {
    const encoder = choose(encoderSlot, settings.encode).load(parameters, {});
    const { state, code } = structuredClone(stored[name]);
    for (const frame of framesFor(settings, 7).slice(1)) encoder.add(state, frame);
    expect(dot(encoder.finish(state), code), name).toBeGreaterThan(0.99);
  }
});

it('has a ready config for each of them', async () => {
  const files = readdirSync(`${ROOT}/config`).filter((file) => file.startsWith('index-'));
  const configs = await Promise.all(files.map((file) => loadIndexConfig(`${ROOT}/config/${file}`, [])));
  const own = encoderSlot.methods.map(({ name }) => name).filter((method) => choose(encoderSlot, { method }).fixed);
  expect(configs.flatMap(channelsToTrain).map(({ settings }) => settings.encode.method)).toEqual(
    expect.arrayContaining(own),
  );
  expect(Object.keys(SMALL_CHANNELS)).toEqual(expect.arrayContaining(own));
});

it('lets no run change what such an encoder learned', async () => {
  const model = modelOf(smallChannel('covariance'));
  expect((await plan(model, 'encode.method=covariance')).metadata.model).toBe('0');
  await expect(plan(model, 'encode.root=none')).rejects.toThrow(
    'encode.root is none here, but the model was trained with exact',
  );
  await expect(plan(model, 'encode.method=fisher')).rejects.toThrow('encode.method is fisher here');
  await expect(plan(tinyModel(), 'encode.method=smso')).rejects.toThrow('encode.method is smso here');
});

it("lets a run move a pair's network, but not change it", async () => {
  const model = modelOf(smallChannel('network pair'));
  const moved = await plan(model, `features.second.network=${ROOT}/models/example.onnx`);
  expect([moved.metadata.model, moved.warnings]).toEqual(['0', []]);
  await expect(plan(model, 'features.second.layer=edges')).rejects.toThrow(
    'features.second.layer is edges here, but the model was trained with map',
  );
});
