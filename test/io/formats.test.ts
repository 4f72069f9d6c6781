// test/samples/ keeps one small sample of every released format. Add to them, but never remake them.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { screen } from '../../bench/speckle.js';
import { indexVideo, loadModel } from '../../src/index.js';
import { decodeMessage } from '../../src/io/arrow/collected-files.js';
import { encodeRows } from '../../src/io/arrow/encode.js';
import { frameHeaders, parseFrameMessage } from '../../src/io/kafka/frame-message.js';
import { encodeMessages } from '../../src/io/kafka/topic-sink.js';
import { decodeModel, encodeModel } from '../../src/io/model-file.js';
import { classifySignals } from '../../src/operators/classify-signals.js';
import { codesTable, TABLES } from '../../src/pipelines/tables.js';
import { plainRows } from '../support/files.js';
import { harbour } from '../support/radar.js';
import { largestGap, shotsOf, through, tinyModel } from '../support/synthetic.js';
import { ramps } from '../support/yard.js';

const sample = (name) => fileURLToPath(new URL(`../samples/${name}`, import.meta.url));
const stored = (table) => plainRows(tableFromIPC(readFileSync(sample(`${table}-v1.arrow`))));

describe('a model file', () => {
  const model = tinyModel();
  const spoiled = (spoil) => {
    const bytes = encodeModel(model);
    return () => decodeModel(spoil(bytes));
  };

  it('comes back whole', () => {
    expect(decodeModel(encodeModel(model))).toEqual(model);
  });

  it('says what is wrong with it', () => {
    expect(spoiled((bytes) => bytes.subarray(0, 5000))).toThrow('cut short');
    expect(spoiled((bytes) => bytes.fill(7, 900, 901))).toThrow('damaged');
    expect(spoiled((bytes) => bytes.fill(9, 8, 9))).toThrow('version 9');
    expect(spoiled((bytes) => bytes.subarray(1))).toThrow('not a framesift model');
  });

  it('for signals, of version 1, still labels them', async () => {
    const examples = ramps(8, 7);
    const labelled = await through(
      examples.map(({ signal }) => signal),
      classifySignals(await loadModel(sample('signals-v1.fsm'))),
    );
    expect(labelled.map(({ label }) => label)).toEqual(examples.map(({ label }) => label));
  });

  it('with a discriminator of version 1 still gives the scores that were stored with it', async () => {
    const { targets } = await screen([harbour()], { model: await loadModel(sample('discriminator-v1.fsm')) });
    const scores = stored('detections').map(({ score }) => score);
    expect(
      largestGap(
        targets.slice(0, 3).map(({ score }) => score),
        scores.slice(0, 3),
      ),
    ).toBeLessThan(0.1);
  });

  it('with fusion, sound, an embedding and a taught concept still gives the rows that were stored with it', async () => {
    const frames = shotsOf(6, 7).map((frame) => ({
      ...frame,
      sound: Int16Array.from({ length: 640 }, (_, t) => 9000 * Math.sin(t * t * frame.index)),
    }));
    const shots = await through(frames, indexVideo(await loadModel(sample('fused-v1.fsm'))));
    const figures = shots.flatMap(({ vector, concepts }) => [
      ...vector,
      ...concepts.flatMap(({ score, margin }) => [score, margin]),
    ]);
    expect(largestGap(figures, JSON.parse(readFileSync(sample('fused-v1.json'), 'utf8')))).toBeLessThan(0.02);
  });

  it('of version 1 still gives the vectors, codes and scores that were stored with it', async () => {
    const shots = await through(
      shotsOf(6, 7),
      indexVideo(await loadModel(sample('model-v1.fsm')), { assign: { method: 'exact', minPosterior: 1e-4 } }),
    );
    const gap = (now, table, column) =>
      largestGap(
        shots.flatMap(now),
        stored(table).flatMap((row) => row[column]),
      );
    expect(gap((shot) => [...shot.vector], 'shots', 'vector')).toBeLessThan(2e-3);
    expect(gap((shot) => shot.codes.flatMap(({ values }) => [...values]), 'codes', 'values')).toBeLessThan(2e-3);
    expect(gap((shot) => shot.concepts.map(({ score }) => score), 'concepts', 'score')).toBeLessThan(1e-2);
  });
});

describe.each([...TABLES.values()])('table $name', (table) => {
  it('still has every column of version 1, with the same type and values', () => {
    const old = tableFromIPC(readFileSync(sample(`${table.name}-v1.arrow`)));
    const rows = plainRows(old).map((row) => ({
      ...Object.fromEntries(Object.entries(row).filter(([, cell]) => cell !== null)),
      vector: Float32Array.from(row.vector ?? []),
      values: Float32Array.from(row.values ?? []),
      mean: Float32Array.from(row.mean ?? []),
      looks: Float32Array.from(row.looks ?? []),
      signal: Float32Array.from(row.signal ?? []),
    }));
    const now = tableFromIPC(encodeRows(table, rows, {}, 'file'));
    expect(now.schema.fields.map(String)).toEqual(expect.arrayContaining(old.schema.fields.map(String)));
    expect(plainRows(now)).toMatchObject(plainRows(old));
    expect(now.schema.metadata.get('framesift.format_version')).toBe('1');
  });
});

describe('a result message', () => {
  it('of version 1 still opens', () => {
    expect(plainRows(decodeMessage(readFileSync(sample('shots-v1.arrows'))))).toEqual(stored('shots'));
  });

  it('is split by rows into whole streams under the limit', () => {
    const rows = [0, 1, 2, 3, 4].map((part) => ({
      stream: 's',
      epoch: 0,
      start_frame: 2 ** 40,
      channel: 'é',
      part,
      values: new Float32Array(1000).fill(part),
    }));
    const messages = encodeMessages(codesTable, rows, {}, 10_000);
    expect(messages.map(({ length }) => length <= 10_000)).toEqual([true, true, true]);
    const wanted = rows.map((row) => ({ ...row, values: [...row.values], timestamp: null }));
    expect(messages.map(decodeMessage).flatMap(plainRows)).toEqual(wanted);
  });
});

describe('a frame message', () => {
  const { headers, value } = JSON.parse(readFileSync(sample('frame-v1.json'), 'utf8'));
  const bytes = Uint8Array.from(value);
  const raw = { width: 2, height: 2, format: 'yuv420p' };

  it('of version 1 still opens, and is what we send', () => {
    expect(parseFrameMessage(bytes, headers)).toEqual({ picture: { bytes, raw }, index: 7, time: 0.28, end: true });
    expect(frameHeaders({ index: 7, time: 0.28, bytes, raw }, true)).toEqual(headers);
  });

  it('needs no header, and as a tombstone ends its stream', () => {
    expect(parseFrameMessage(bytes, {})).toEqual({ picture: { bytes }, end: false });
    expect(parseFrameMessage(null, {})).toEqual({ end: true });
  });

  it.each([
    [{ frame: '-1' }, 'header "frame" must be a whole number'],
    [{ time: '' }, 'header "time" must be a decimal number'],
    [{ width: '3' }, '3x2 yuv420p takes 10 bytes, not 6'],
    [{ height: undefined }, 'need "width" and "height"'],
    [{ type: 'bgr' }, '"bgr" is not a pixel format'],
    [{ framesift: '2' }, 'format version 2'],
  ])('with %j is refused', (change, message) => {
    expect(() => parseFrameMessage(bytes, { ...headers, ...change })).toThrow(message);
  });
});

describe('a strip message', () => {
  const { headers, value } = JSON.parse(readFileSync(sample('strip-v1.json'), 'utf8'));
  const bytes = Uint8Array.from(value);
  const georeference = { epsg: 32631, transform: [500000, 10, 0, 5000000, 0, -10] };
  const strip = {
    type: 'int16',
    complex: true,
    width: 2,
    height: 1,
    bands: 1,
    top: 64,
    sceneHeight: 65,
    noData: -1,
    georeference,
  };

  it('of version 1 still opens, and is what we send', () => {
    expect(parseFrameMessage(bytes, headers)).toEqual({
      picture: { bytes, strip, row: 64 },
      index: 1,
      time: 0,
      end: true,
    });
    expect(frameHeaders({ index: 1, time: 0, bytes, strip }, true)).toEqual(headers);
  });

  it.each([
    [{ bands: '2' }, '2x1x2 cint16 takes 16 bytes, not 8'],
    [{ width: '0' }, 'width must be from 1'],
    [{ scale: 'loud' }, 'header "scale"'],
    [{ geo: '{' }, 'header "geo"'],
    [{ geo: '{"epsg":4326}' }, 'needs a "transform" or "points"'],
  ])('with %j is refused', (change, message) => {
    expect(() => parseFrameMessage(bytes, { ...headers, ...change })).toThrow(message);
  });
});
