import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { decode } from '@msgpack/msgpack';
import { describe, expect, it } from 'vitest';
import { decodePartition, decodeSnapshot } from '../../src/io/checkpoint-format.js';
import { dot } from '../../src/methods/maths/vector.js';
import { indexPipeline } from '../../src/pipelines/index/pipeline.js';
import { codesTable } from '../../src/pipelines/tables.js';
import { loadIndexConfig } from '../../src/runtime/config.js';
import { emptyStore, logOf, runPartition } from '../support/partition.js';
import { CASES } from '../support/streams.js';
import { matrix, picture, scene, shotsOf, through, tinyModel } from '../support/synthetic.js';

const model = tinyModel();
const plan = async (settings, own = model) => indexPipeline.plan(await loadIndexConfig(undefined, settings), own);

describe('a run', () => {
  it("keeps the model's fingerprint unless its vectors change", async () => {
    const fingerprint = async (...settings) => (await plan(settings)).metadata.model;
    expect(await fingerprint('assign.method=exact', 'project.dims=10', 'features.step=4')).toBe(model.fingerprint);
    const changed = await Promise.all(
      ['features.step=8', 'embed.seed=2', 'channels.coarse.encode.tau=5'].map((one) => fingerprint(one)),
    );
    expect(new Set([model.fingerprint, ...changed]).size).toBe(4);
  });

  it('may change the encoder, at the cost of the concepts', async () => {
    const { model: adapted, warnings } = await plan(['encode.method=fisher']);
    expect(adapted.concepts).toBeUndefined();
    expect(warnings).toEqual([expect.stringContaining('train with --set encode.method=fisher')]);
  });

  it.each([
    ['codebook.size=64', 'codebook.size is 64 here, but the model was trained with 12'],
    ['project.dims=32', 'project.dims is 32 here'],
    ['channels.corse.features.step=8', 'no channel "corse"; did you mean "coarse"?'],
    ['features.stpe=8', 'unknown key "features.stpe"; did you mean "features.step"?'],
  ])('may not set %s', async (setting, message) => {
    await expect(plan([setting])).rejects.toThrow(message);
  });
});

it('cuts a long code into parts that fit a message', async () => {
  const [channel] = model.channels;
  const parameters = {
    ...channel.parameters,
    'mixture.weights': matrix(1, 7000, () => 1 / 7000),
    'mixture.means': matrix(7000, 10, (k, d) => Math.sin(k * (d + 1))),
    'mixture.variances': matrix(7000, 10, () => 0.1),
  };
  const large = await plan([], { ...model, concepts: undefined, channels: [{ ...channel, parameters }] });
  const [{ rows }] = await through(shotsOf(1), indexPipeline.operator(large));
  expect(codesTable.in(rows).map(({ part, values }) => [part, values.length])).toEqual([
    [0, 131_072],
    [1, 8928],
  ]);
});

it('takes a change of size, and frames too small to describe', async () => {
  const frames = [
    [96, 64],
    [50, 120],
    [1, 1],
    [96, 64],
  ].map((size, index) => ({ ...picture(scene(0), ...size), index, time: index }));
  const results = await through(frames, indexPipeline.operator(await plan(['shots.maxFrames=1'])));
  expect(results.map(({ rows }) => Math.round(1e4 * Math.hypot(...rows[0].rows[0].vector)))).toEqual([
    1e4, 1e4, 0, 1e4,
  ]);
  expect(results.map(({ settled }) => settled)).toEqual([1, 2, 3, 4]);
});

it('gives the stored codes from a stored checkpoint that holds descriptors back', async () => {
  const { offset, records, codes } = decode(
    gunzipSync(readFileSync(new URL('../samples/checkpoint-held-v1.gz', import.meta.url))),
  );
  const { snapshot } = decodePartition(new Map(records)).streams.get('camera');
  const { held } = decodeSnapshot(Buffer.concat(snapshot)).operators['fine/encodeShots'].pooled;
  expect([Math.min(...held.repeats), Math.max(...held.repeats)]).toEqual([1, offset]);

  const { service, messages } = CASES.held;
  // What the checkpoint covers is spoiled, so that a replay would show.
  const log = logOf(messages.map((message, i) => (i < offset ? { value: new Uint8Array(1) } : message)));
  const { rows } = await runPartition(await service(), log, {
    store: { ...emptyStore(), offset, records: new Map(records) },
  });
  const cosines = rows.filter(({ table }) => table === 'codes').map(({ values }, i) => dot(values, codes[i]));
  expect(cosines).toEqual(codes.map(() => expect.closeTo(1, 3)));
});
