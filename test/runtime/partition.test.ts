import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { decode } from '@msgpack/msgpack';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/pipelines/fingerprint.js';
import { spans } from '../support/files.js';
import { emptyStore, logOf, runPartition, serviceFor } from '../support/partition.js';
import { CASES, raw } from '../support/streams.js';
import { shotsOf, tinyModel } from '../support/synthetic.js';

const model = tinyModel();
const index = (...settings) => serviceFor('index', model, 'kafka.idleSeconds=10', ...settings);
const frames = shotsOf(7, 9, 8);
const [still] = frames;
const numbered = (number, more = {}) => ({ ...raw(still, { frame: String(number) }), ...more });
const at = (seconds) => ({ timestamp: 1e12 + 1000 * seconds });
const rowsOf = ({ rows }, table = 'shots') => rows.filter((row) => row.table === table);
const shotsText = (store) =>
  rowsOf(store).map((row) => `${row.stream} ${row.epoch}: ${row.start_frame}-${row.end_frame}`);
const chunked = ({ value, headers, ...message }) =>
  [0, 1, 2].map((i) => ({
    ...message,
    value: value.subarray(2048 * i, 2048 * (i + 1)),
    headers: { ...(i === 0 && headers), chunk: `${i + 1}/3` },
  }));

describe.each(Object.entries(CASES))('%s', (name, { service, messages }) => {
  it('gives the rows of an undisturbed run, wherever it dies or hands over', async () => {
    const log = logOf(messages.flatMap((message) => ['a', 'b'].map((key) => ({ ...message, key }))));
    const calm = await runPartition(await service(), log);
    expect(calm.rows.length).toBeGreaterThan(8);
    const check = fc.asyncProperty(fc.nat(), async (seed) => {
      expect(fingerprintOf((await runPartition(await service(), log, { seed })).rows)).toBe(fingerprintOf(calm.rows));
    });
    await fc.assert(check, { numRuns: 4, endOnFailure: true });
  });

  it('goes on from a checkpoint of version 1, with nothing done again', async () => {
    const { offset, records, rows } = decode(
      gunzipSync(readFileSync(new URL(`../samples/checkpoint-${name}-v1.gz`, import.meta.url))),
    );
    // What the checkpoint covers is spoiled, so that a replay would show.
    const log = logOf(messages.map((message, i) => (i < offset ? { value: new Uint8Array(1) } : message)));
    const store = await runPartition(await service(), log, {
      store: { ...emptyStore(), offset, records: new Map(records) },
    });
    expect([store.warnings, store.dead]).toEqual([[], []]);
    const keyOf = (row) =>
      [
        row.table,
        row.start_frame,
        row.end_frame,
        row.table === 'masks' ? [row.frame, row.y0, row.run_ids[0]] : row.track,
      ].join();
    const keys = (some) =>
      some
        .filter(({ table }) => ['shots', 'masks', 'detections'].includes(table))
        .map(keyOf)
        .sort();
    const resumed = [...keys(store.rows), ...rows].sort();
    const whole = keys((await runPartition(await service(), logOf(messages))).rows);
    if (name !== 'segment') return expect(resumed).toEqual(whole);
    // The sample's first shot has 16 or 17 regions, by the kernels' rounding, and the ids after its cut count on from there.
    const [own, wanted] = [resumed, whole].map((some) => some.map((key) => key.replace(/,1[78]$/, ',after the cut')));
    expect(own).toEqual(wanted);
    expect(new Set(resumed.map((key) => key.split(',').at(-1))).size).toBe(2);
  });
});

it('is exact too with chunks, repeats, junk, tombstones, restarts and silences', async () => {
  const event = fc.record({
    key: fc.constantFrom('a', 'b', 'c', undefined),
    kind: fc.constantFrom(...'frame frame frame frame chunked torn repeat junk tombstone reboot silence'.split(' ')),
  });
  const check = fc.asyncProperty(fc.array(event, { minLength: 30, maxLength: 50 }), fc.nat(), async (events, seed) => {
    const counts = {};
    let clock = 0;
    const log = logOf(
      events.flatMap(({ key, kind }) => {
        counts[key] = kind === 'reboot' ? 0 : (counts[key] ?? -1) + Number(kind !== 'repeat');
        clock += kind === 'silence' ? 11 : 0.1;
        const message = {
          ...raw(frames[Math.abs(counts[key]) % 24], key === 'a' ? { frame: String(counts[key]) } : {}),
          key,
          ...at(clock),
        };
        if (kind === 'chunked' || kind === 'torn') return chunked(message).slice(0, kind === 'torn' ? 2 : 3);
        return [{ ...message, ...{ junk: { value: new Uint8Array(9) }, tombstone: { value: null } }[kind] }];
      }),
    );
    const [calm, shaken] = [await runPartition(await index(), log), await runPartition(await index(), log, { seed })];
    expect(shotsText(shaken)).toEqual(shotsText(calm));
    expect(rowsOf(shaken, 'errors')).toEqual(rowsOf(calm, 'errors'));
    expect(fingerprintOf(shaken.rows)).toBe(fingerprintOf(calm.rows));
    expect(shaken.dead.map(({ headers }) => headers['framesift.origin']).sort()).toEqual(
      calm.dead.map(({ headers }) => headers['framesift.origin']).sort(),
    );
  });
  await fc.assert(check, { numRuns: 60, endOnFailure: true });
});

it('under `latest`, each frame is in one shot at most, wherever it dies', async () => {
  const log = logOf([...frames, ...frames].map((frame) => raw(frame)));
  const check = fc.asyncProperty(fc.nat(), async (seed) => {
    const store = await runPartition(
      await index('kafka.overload=latest', 'kafka.maxDelaySeconds=0.15', 'shots.maxFrames=4'),
      log,
      { seed },
    );
    const edges = spans(rowsOf(store)).flat();
    expect([edges, edges.at(-1)]).toEqual([[...edges].sort((a, b) => a - b), 48]);
  });
  await fc.assert(check, { numRuns: 15 });
});

it.each([
  ['numbers bare frames', [raw(still), raw(still), raw(still)], ['camera 0: 0-3']],
  ['names a stream with no key for its partition', [numbered(0, { key: undefined })], ['t/0 0: 0-1']],
  ['drops a repeat and goes on over a gap', [4, 4, 9].map((number) => numbered(number)), ['camera 0: 4-10']],
  [
    'drops frames that are sent again',
    [0, 1, 2, 1, 2, 3].map((number) => numbered(number, at(number))),
    ['camera 0: 0-4'],
  ],
  [
    'starts an epoch when the numbers go back',
    [4, 5, 2].map((number) => numbered(number)),
    ['camera 0: 4-6', 'camera 1: 2-3'],
  ],
  [
    'starts an epoch after a tombstone',
    [numbered(2), { value: null }, numbered(2)],
    ['camera 0: 2-3', 'camera 1: 2-3'],
  ],
  [
    'ends an idle shot and keeps the numbering',
    [numbered(0, at(0)), numbered(0, { key: 'b', ...at(11) }), { ...raw(still), ...at(12) }],
    ['b 0: 0-1', 'camera 0: 0-1', 'camera 0: 1-2'],
  ],
  [
    'does not take a slow clock for idleness',
    [0, 1, 2].flatMap((i) => [numbered(i, { key: 'ahead', ...at(3600 + i) }), numbered(i, at(i))]),
    ['ahead 0: 0-3', 'camera 0: 0-3'],
  ],
  [
    'puts chunks together, a repeated one too',
    chunked(raw(still)).flatMap((chunk, i) => (i === 1 ? [chunk, chunk] : [chunk])),
    ['camera 0: 0-1'],
  ],
  [
    'goes on over a change of size',
    [raw(still), raw({ width: 48, height: 32, pixels: still.pixels.slice(0, 1536) })],
    [expect.stringMatching(/^camera 0: 0-/)],
  ],
])('%s', async (_, messages, wanted) => {
  const store = await runPartition(await index(), logOf(messages));
  expect([shotsText(store).slice(0, wanted.length), store.dead]).toEqual([wanted, []]);
  expect(rowsOf(store).length - wanted.length).toBeLessThanOrEqual(_.includes('size') ? 1 : 0);
});

it("times bare frames by their records' timestamps", async () => {
  const store = await runPartition(
    await index('shots.maxFrames=1'),
    logOf([5, 5.5].map((seconds) => ({ ...raw(still), ...at(seconds) }))),
  );
  expect(rowsOf(store).map((row) => row.start_time)).toEqual([0, 0.5]);
});

it('closes the stalest stream when there are too many', async () => {
  const store = await runPartition(
    await index('kafka.maxStreams=2'),
    logOf(['a', 'b', 'a', 'c', 'b'].map((key) => ({ ...raw(still), key }))),
  );
  expect([shotsText(store).filter((text) => text.startsWith('b')), store.warnings[0]]).toEqual([
    ['b 0: 0-1', 'b 0: 1-2'],
    expect.stringContaining('kafka.maxStreams'),
  ]);
});

describe('a later run', () => {
  const log = logOf(frames.map((frame) => raw(frame)));
  const begun = async (count) => runPartition(await index(), log.slice(0, count), { keepOpen: true });

  it.each([3, 12, 20])('with a new config, after %i frames, puts every frame in one shot', async (count) => {
    for (const seed of [1, 2, 3]) {
      const store = await runPartition(await index('assign.method=exact'), log, { store: await begun(count), seed });
      expect(spans(rowsOf(store))).toEqual([
        [0, 7],
        [7, 16],
        [16, 24],
      ]);
    }
  });

  it('does the open shot again if its snapshot is damaged', async () => {
    const store = await begun(12);
    store.records.set('["snapshot","camera",0]', new Uint8Array(9));
    await runPartition(await index(), log, { store });
    expect([spans(rowsOf(store)), store.warnings]).toEqual([
      [
        [0, 7],
        [7, 16],
        [16, 24],
      ],
      [expect.stringContaining("can't be read")],
    ]);
  });

  it('starts a new epoch when the offset was moved, and refuses the state of a later release', async () => {
    const store = await runPartition(await index(), log, { store: { ...(await begun(12)), offset: 16 } });
    expect(shotsText(store)).toEqual(['camera 0: 0-7', 'camera 1: 0-8']);
    store.records.set('["partition"]', Buffer.from('{"version":2}'));
    await expect(runPartition(await index(), log, { store })).rejects.toThrow('format version 2');
  });
});
