// What every operator owes its user, whatever it computes.
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { concat, EMPTY, from, lastValueFrom, Observable, pipe, Subject, take, tap, throwError, toArray } from 'rxjs';
import { expect, it, describe as suite } from 'vitest';
import { cut as cutRows, speckle } from '../../bench/speckle.js';
import * as api from '../../src/index.js';
import { createCheckpoint } from '../../src/operators/checkpoint.js';
import { shotsOf, through, tinyModel } from '../support/synthetic.js';
import { ramps, walker, yard } from '../support/yard.js';

const model = tinyModel();
const [channel] = model.channels;
const mixture = api.mixtureOf(channel);
const branch = (own) => pipe(api.describe(own.settings.features), api.encodeShots(own));

const frames = shotsOf(7, 9, 6);
const marked = await through(frames, api.markShots());
const described = await through(marked, api.describe());
const projected = await through(described, api.project(api.pcaOf(channel)));
const assigned = await through(projected, api.assign(mixture));
const summed = await through(assigned, api.accumulate());
const encoded = await through(marked, api.eachChannel(model.channels, branch));

const scenes = await through(marked, api.toLab({ maxPixels: 1500 }));
const bounded = await through(scenes, api.findBoundaries());
const divided = await through(bounded, api.findSuperpixels({ spacing: 4 }));
const linked = await through(divided, api.estimateMotion(), api.linkFrames());
const segmented = await through(linked, api.clusterFrames());
const SMALL = { superpixels: { spacing: 4 }, segmenter: { nodes: 50, delay: 2 } };

const spotted = speckle(24, 640, 4, (x, y) => (x > 9 && x < 15 && y % 90 < 8 ? 50 : 1));
const strips = cutRows(spotted, 40);
const BLOCKS = { regions: { rows: 64, delay: 64 } };
const intensities = await through(strips, api.toIntensity());
const merged = await through(intensities, api.mergeRegions(BLOCKS));
const tested = await through(merged, api.testClutter());
const grouped = await through(tested, api.groupAlarms());
const ships = await api.loadShipModel();
const signals = await api.loadModel(fileURLToPath(new URL('../samples/signals-v1.fsm', import.meta.url)));
const watched = yard(30, { things: [walker(5, 22, (t) => [20 + 6 * t, 60])] });

/** Each operator's input, and how to make it. Those that take a checkpoint are stateful. */
const OPERATORS = {
  markShots: [frames, (checkpoint) => api.markShots({ maxFrames: 8 }, checkpoint)],
  sampleFrames: [marked, (checkpoint) => api.sampleFrames({ every: 3 }, checkpoint)],
  describe: [marked, (checkpoint) => api.describe({ method: 'motion', noiseFloor: 0 }, {}, checkpoint)],
  project: [described, () => api.project(api.pcaOf(channel))],
  assign: [projected, (checkpoint) => api.assign(mixture, { refresh: 5 }, checkpoint)],
  accumulate: [assigned, (checkpoint) => api.accumulate(checkpoint)],
  fisher: [summed, () => api.fisher(mixture)],
  supervector: [summed, () => api.supervector(mixture)],
  encodeShots: [described, (checkpoint) => api.encodeShots(channel, {}, checkpoint)],
  eachChannel: [marked, () => api.eachChannel(model.channels, branch)],
  scoreConcepts: [encoded, () => api.scoreConcepts(model)],
  embedShots: [encoded, () => api.embedShots(model)],
  toLab: [marked, () => api.toLab()],
  findBoundaries: [scenes, () => api.findBoundaries()],
  findEdges: [scenes, () => api.findEdges()],
  findSuperpixels: [bounded, () => api.findSuperpixels()],
  estimateMotion: [divided, (checkpoint) => api.estimateMotion(checkpoint)],
  linkFrames: [divided, (checkpoint) => api.linkFrames({}, checkpoint)],
  clusterFrames: [linked, (checkpoint) => api.clusterFrames(SMALL.segmenter, {}, checkpoint)],
  segmentFrames: [bounded, (checkpoint) => api.segmentFrames(SMALL, checkpoint)],
  describeRegions: [segmented, () => api.describeRegions(model)],
  segmentVideo: [frames, (checkpoint) => api.segmentVideo({ ...SMALL, resize: { maxPixels: 1500 } }, checkpoint)],
  toIntensity: [strips, (checkpoint) => api.toIntensity({}, checkpoint)],
  mergeRegions: [intensities, (checkpoint) => api.mergeRegions(BLOCKS, checkpoint)],
  testClutter: [merged, () => api.testClutter()],
  groupAlarms: [tested, (checkpoint) => api.groupAlarms({}, checkpoint)],
  rankTargets: [grouped, (checkpoint) => api.rankTargets(ships, {}, checkpoint)],
  prescreenRadar: [strips, (checkpoint) => api.prescreenRadar({ ...BLOCKS, model: ships }, checkpoint)],
  watchVideo: [watched, (checkpoint) => api.watchVideo(model, { signals }, checkpoint)],
  classifySignals: [ramps(4, 1).map(({ signal }) => signal), () => api.classifySignals(signals)],
  indexVideo: [frames, (checkpoint) => api.indexVideo(model, { sample: { every: 2 }, thumbnails: true }, checkpoint)],
};

const text = (outputs) =>
  JSON.stringify(outputs, (key, value) => {
    if (key === 'mixture') return undefined;
    return ArrayBuffer.isView(value)
      ? Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')
      : value;
  });

it('the public API is the operators and these, no more and no fewer', () => {
  const others = [
    'InputError',
    'UsageError',
    'isShotEnd',
    'loadModel',
    'mixtureOf',
    'pcaOf',
    'readFrames',
    'loadShipModel',
    'readStrips',
  ];
  expect(Object.keys(api).sort()).toEqual([...Object.keys(OPERATORS), ...others].sort());
});

suite.each(Object.keys(OPERATORS))('%s', (name) => {
  const [inputs, make] = OPERATORS[name];

  it('completes on an empty source, with nothing', async () => {
    expect(await lastValueFrom(EMPTY.pipe(make(), toArray()))).toEqual([]);
  });

  it('passes an error on', async () => {
    const failing = concat(
      from(inputs.slice(0, 2)),
      throwError(() => new Error('broken')),
    );
    await expect(lastValueFrom(failing.pipe(make()))).rejects.toThrow('broken');
  });

  it('lets go of its source when it is unsubscribed', () => {
    let held = 0;
    const source = new Observable((subscriber) => {
      held++;
      subscriber.next(inputs[0]);
      return () => held--;
    });
    const subscription = source.pipe(make()).subscribe();
    expect(held).toBe(1);
    subscription.unsubscribe();
    expect(held).toBe(0);
  });

  it('stops a synchronous source when no more is wanted', async () => {
    let pulled = 0;
    await through(
      inputs,
      tap(() => pulled++),
      make(),
      take(1),
    );
    expect(pulled).toBeLessThan(inputs.length);
  });

  it('keeps two subscriptions apart, and leaves its inputs as they were', async () => {
    const before = text(inputs);
    const source = new Subject();
    const shared = source.pipe(make(), toArray());
    const both = Promise.all([lastValueFrom(shared), lastValueFrom(shared)]);
    for (const input of inputs) source.next(input);
    source.complete();
    const alone = await through(inputs, make());
    expect(alone.length).toBeGreaterThan(1);
    expect((await both).map((outputs) => text(outputs) === text(alone))).toEqual([true, true]);
    expect(text(inputs) === before).toBe(true);
  });

  it.runIf(make.length > 0)('goes on from a checkpoint as if nothing had happened', async () => {
    const whole = text(await through(inputs, make()));
    const check = fc.asyncProperty(fc.nat(inputs.length), async (cut) => {
      const checkpoint = createCheckpoint();
      const source = new Subject();
      const outputs = [];
      const first = source.pipe(make(checkpoint)).subscribe((output) => outputs.push(output));
      for (const input of inputs.slice(0, cut)) source.next(input);
      const snapshot = checkpoint.save();
      const kept = outputs.length;
      // The first run goes on for a while, as one that is about to be killed would.
      for (const input of inputs.slice(cut, cut + 3)) source.next(input);
      first.unsubscribe();
      expect(checkpoint.save()).toEqual({});
      const rest = await through(inputs.slice(cut), make(createCheckpoint(snapshot)));
      expect(text([...outputs.slice(0, kept), ...rest]) === whole).toBe(true);
    });
    await fc.assert(check, { numRuns: 12 });
  });
});

it('the single steps give the very code that encodeShots gives', async () => {
  const codes = (await through(summed, api.fisher(mixture))).map(({ code }) => code);
  expect(codes).toEqual(encoded.map((shot) => shot.codes[0].values));
});

it('pooling without markShots is an error that says so', async () => {
  await expect(through(frames, api.describe(), api.encodeShots(channel))).rejects.toThrow(/put markShots\(\) before/);
});

it('a frame whose pixels do not fit its size is an error that says so', async () => {
  await expect(through([{ ...frames[0], width: 95 }], api.indexVideo(model))).rejects.toThrow(
    '95x64 gray takes 6080 bytes, not 6144',
  );
});
