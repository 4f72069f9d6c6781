import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { makeSampleVideo } from '../../scripts/sample-video.js';
import { encodeRows } from '../../src/io/arrow/encode.js';
import { codesTable, detectionsTable, errorsTable, TABLES } from '../../src/pipelines/tables.js';
import { framesift, ROOT, succeed } from '../support/command.js';
import { readRows, temporaryFolder, write } from '../support/files.js';
import { examplesPython } from '../support/python.js';

const at = temporaryFolder();
const csvRows = (path) => parse(readFileSync(path), { columns: true });
const store = (folder, table, name, rows, metadata = {}) =>
  write(
    at(folder, table.name, `${name}.arrow`),
    encodeRows(
      table,
      rows.map((row) => ({ epoch: 0, ...row })),
      metadata,
      'file',
    ),
  );
const TEXTS = ['=1+1', '+1', '-clip.mp4', '@SUM(A1)', 'a "quote", a comma\nand a line', 'é 日本'];
const python = examplesPython();

beforeAll(() => {
  for (const { name } of TABLES.values())
    write(at('all', name, 'a.arrow'), readFileSync(`${ROOT}/test/samples/${name}-v1.arrow`));
  store(
    'all',
    errorsTable,
    'b',
    TEXTS.map((text) => ({ stream: text, source: text, reason: '', timestamp: 1.7e12 + 1 })),
  );
  // More than a row group holds.
  const values = (part) => Float32Array.from({ length: 131_072 }, (_, i) => (i % 50 ? 0 : Math.sin(i + part)));
  for (const file of [0, 1, 2])
    store(
      'all',
      codesTable,
      `b${file}`,
      [0, 1, 2].map((part) => ({ stream: 's', start_frame: 2 ** 40, channel: 'c', part, values: values(part) })),
    );
});

it("Parquet and CSV hold every table's values, as pyarrow, Polars and DuckDB read them", async () => {
  for (const format of ['parquet', 'csv']) await succeed('export', at('all'), '--format', format);
  const counts = JSON.parse(python(`${ROOT}/test/support/compare_exports.py`, at('all')));
  expect(counts).toEqual(
    Object.fromEntries([...TABLES.keys()].map((name) => [name, readRows(at('all'), name).length])),
  );
});

it('text that starts like a formula stays text, and a negative number a number', async () => {
  const box = { frame: 0, time: 0, track: 1, x0: 0, y0: 0, x1: 1, y1: 1, area: 1, contrast: NaN, lon: -1.5 };
  store(
    'formulas',
    detectionsTable,
    'a',
    TEXTS.map((stream, i) => ({ ...box, stream, score: i - 1.1 })),
  );
  await succeed('export', at('formulas'), '--to', at('found.csv'));
  expect(csvRows(at('found.csv')).map(({ stream }) => stream)).toEqual(
    TEXTS.map((text, i) => (i < 4 ? `'${text}` : text)),
  );
  expect(csvRows(at('found.csv'))[0]).toMatchObject({ score: '-1.1', lon: '-1.5', lat: '', contrast: 'NaN' });

  await succeed('export', at('formulas'), '--to', at('best.csv'), '--min-score', '2');
  expect(csvRows(at('best.csv')).map(({ score }) => score)).toEqual(['2.9', '3.9']);
  await succeed('export', at('formulas'), '--to', at('one.csv'), '--stream', '+1');
  expect(csvRows(at('one.csv'))).toMatchObject([{ stream: "'+1" }]);
});

it('says when models are mixed, and a damaged file costs only its table', async () => {
  const row = { stream: 's', source: 's', reason: 'r' };
  for (const model of ['a', 'b']) store('mixed', errorsTable, model, [row], { model });
  write(at('mixed', 'shots', 'a.arrow'), readFileSync(`${ROOT}/test/samples/shots-v1.arrow`).subarray(0, 900));
  const { status, stderr } = await framesift('export', at('mixed'));
  expect([status, stderr]).toEqual([1, expect.stringMatching(/can't read .*shots.*rows of 2 models/s)]);
  expect(readdirSync(at('mixed', 'export'))).toEqual(['errors.parquet']);
});

it('passes over the hidden files that macOS leaves beside those it copies', async () => {
  store('copied', errorsTable, 'a', [{ stream: 's', source: 's', reason: 'r' }]);
  for (const table of ['errors', 'scenes']) write(at('copied', table, '._a.arrow'), Buffer.alloc(4096).fill(5, 1, 4));
  await succeed('export', at('copied'));
  expect(readdirSync(at('copied', 'export'))).toEqual(['errors.parquet']);
});

it.each([
  [['all', '--to', 'x/one.csv'], 'can hold one table'],
  [['all', '--table', 'shot'], 'did you mean "shots"'],
  [['all', '--format', 'csv', '--to', 'x/a.parquet'], 'not a name for csv'],
  [['none'], 'has no results'],
])('refuses %j', async ([folder, ...words], message) => {
  const { status, errors } = await framesift(
    'export',
    at(folder),
    ...words.map((word) => (word.startsWith('x/') ? at(word) : word)),
  );
  expect([status, errors, existsSync(at('x'))]).toEqual([2, [expect.stringContaining(message)], false]);
});

describe('the examples', () => {
  const [video, copy] = [at('a.mp4'), at('b.mp4')];
  const lines = (text) => text.trim().split('\n');
  const example = (name) => lines(python(`${ROOT}/examples/${name}.py`, at('out')));
  let best: string[];

  beforeAll(() => {
    const command = (...words) => execFileSync(process.execPath, [`${ROOT}/dist/cli/main.js`, ...words]);
    makeSampleVideo(video, 15, '192x144');
    command('run', 'index', video, write(copy, readFileSync(video)), '--out', at('out'));
    command('export', at('out'));
    const concepts = readRows(at('out'), 'concepts').sort((a, b) => b.score - a.score);
    best = readRows(at('out'), 'shots').map(
      ({ stream, start_frame }) =>
        concepts.find((row) => row.stream === stream && row.start_frame === start_frame).concept,
    );
  });

  it("pyarrow's finds each shot's copy", () => {
    expect(example('read_pyarrow').slice(0, 3)).toEqual(
      [0, 15, 30].map((frame) => `${video}@${frame}\t${copy}@${frame}\t1.00`),
    );
  });

  it("Polars' names each shot", () => {
    expect(
      example('read_polars')
        .slice(1)
        .map((line) => line.split(',').at(-1)),
    ).toEqual(best);
  });

  it("DuckDB's adds up their seconds", () => {
    const wanted = [...new Set(best)].map(
      (name) => `${name}\t${(0.6 * best.filter((own) => own === name).length).toFixed(2)}`,
    );
    expect(example('read_duckdb').sort()).toEqual(wanted.sort());
  });

  it('the custom pipeline describes the frames that its own operator keeps', async () => {
    const words = ['--import', 'tsx', 'examples/custom-pipeline.ts', video];
    const printed = lines(execFileSync(process.execPath, words, { cwd: ROOT, encoding: 'utf8' }));
    // At 25 frames a second, half a second is every 13th frame.
    await succeed('run', 'index', video, '--out', at('thinned'), '--set', 'sample.every=13');
    const concepts = readRows(at('thinned'), 'concepts').sort((a, b) => b.score - a.score);
    const wanted = [0, 15, 30].map((frame) => concepts.find((row) => row.start_frame === frame));
    expect(printed).toEqual(
      wanted.map((row) => `${row.start_frame} ${row.start_frame + 15} ${row.concept} ${row.score.toFixed(3)}`),
    );
  });
});
