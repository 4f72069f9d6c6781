// Search among a million shots, against a NumPy scan of the same files. No data set here has so many, so
// each is a random blend of two real shots' vectors and of two others' with their values shuffled.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { replaceRows } from '../src/io/arrow/write-table.js';
import { openCatalogue } from '../src/io/search/catalogue.js';
import { drawIndices, seededRandom } from '../src/methods/maths/random.js';
import { concatenate, indices, normalise, quantile } from '../src/methods/maths/vector.js';
import { shotsTable } from '../src/pipelines/tables.js';
import { searchLike } from '../src/runtime/search/by-example.js';
import { childMilliseconds, framesift, ownMilliseconds, readRows, runInto, settings } from './command.js';
import { dataPath, scratchPath } from './data.js';
import { atLeast, type Figure, ratio } from './figure.js';
import { mean } from './metrics.js';
import { asBytes, numpyEnvironment, PEERS, preparePython } from './peers.js';

const FILES = 250;
const ROWS = 4000;
const QUERIES = 20;
/** The values that are not shuffled: the principal components. */
const LEADING = 64;
const COMMAND_RUNS = 3;

async function makeIndex(real: readonly Float32Array[]): Promise<string> {
  const folder = scratchPath('million');
  const random = seededRandom(1);
  const dims = real[0].length;
  const pick = (all: readonly Float32Array[]): Float32Array => all[Math.floor(all.length * random())];
  for (let file = 0; file < FILES; file++) {
    const order = drawIndices(dims - LEADING, dims, random);
    const strangers = real.map((own) => own.map((_, d) => (d < LEADING ? 0 : own[LEADING + order[d - LEADING]])));
    const rows = indices(ROWS).map((i) => {
      const [a, b, c, e, share] = [pick(real), pick(real), pick(strangers), pick(strangers), random()];
      const vector = new Float32Array(dims);
      for (let d = 0; d < dims; d++) vector[d] = a[d] + share * b[d] + 0.5 * (c[d] - e[d]);
      const span = { start_frame: 100 * i, end_frame: 100 * (i + 1), start_time: 4 * i, end_time: 4 * (i + 1) };
      return { stream: `video${file}`, epoch: 0, ...span, vector: normalise(vector), ended_by: 'cut' };
    });
    await replaceRows(folder, shotsTable, `part${String(file).padStart(3, '0')}`, rows, { model: 'blends' });
  }
  return folder;
}

function scan(folder: string, queries: readonly Float32Array[]): { found: string[][]; seconds: number } {
  const file = scratchPath('queries.f32');
  writeFileSync(file, asBytes(concatenate(queries)));
  return JSON.parse(
    execFileSync(preparePython(), [join(PEERS, 'scan.py'), folder, file], {
      env: numpyEnvironment(),
      encoding: 'utf8',
    }),
  );
}

export async function* searchSpeed(): AsyncGenerator<Figure> {
  const real = readRows(runInto('index', dataPath('scene15/val.csv'), ...settings('output.codes=false')), 'shots').map(
    ({ values }) => values,
  );
  // The queries are real shots that are in no blend.
  const isQuery = (i: number): boolean => i % (real.length / QUERIES) === 0;
  const queries = real.filter((_, i) => isQuery(i));
  const folder = await makeIndex(real.filter((_, i) => !isQuery(i)));
  const command = (): number => childMilliseconds(() => framesift('search', folder, '--shot', 'video7@0'));
  yield {
    name: 'the first search of a million shots, which makes their cache',
    value: `${(command() / 1000).toFixed(0)} s`,
  };

  const peer = scan(folder, queries);
  for (const keep of [true, false]) {
    const { shelves, close } = await openCatalogue(folder, {
      keep,
      progress: () => undefined,
      problem: console.error,
      warning: console.error,
    });
    const answers = queries.map((query) => ownMilliseconds(() => searchLike([query], shelves, 10, {})));
    close();
    const name = `a search with its codes ${keep ? 'in memory' : 'read from their files'}, against NumPy`;
    yield ratio(
      name,
      quantile(
        answers.map(([, time]) => time),
        0.5,
      ),
      1000 * peer.seconds,
      keep ? 10 : undefined,
    );
    const recalls = answers.map(
      ([hits], i) =>
        hits.filter(({ stream, startFrame }) => peer.found[i].includes(`${stream}@${startFrame}`)).length / 10,
    );
    if (keep) yield atLeast('its recall of the ten best', mean(recalls), 0.95, 3);
  }
  const best = (time: () => number): number => Math.min(...indices(COMMAND_RUNS).map(time));
  yield ratio(
    'the whole command, against the whole script',
    best(command),
    best(() => childMilliseconds(() => scan(folder, queries.slice(0, 1)))),
  );
}
