import { readdirSync, rmSync, truncateSync } from 'node:fs';
import { expect, it } from 'vitest';
import { replaceRows } from '../../src/io/arrow/write-table.js';
import { openCatalogue } from '../../src/io/search/catalogue.js';
import { seededRandom } from '../../src/methods/maths/random.js';
import { dot, indices, normalise, sum } from '../../src/methods/maths/vector.js';
import { shotsTable } from '../../src/pipelines/tables.js';
import { searchLike } from '../../src/runtime/search/by-example.js';
import { temporaryFolder, write } from '../support/files.js';
import { normal } from '../support/synthetic.js';

const at = temporaryFolder();
const random = seededRandom(1);
const noise = (dims) => normalise(Float32Array.from({ length: dims }, () => normal(random)));

async function store(folder, name, vectors) {
  const rows = vectors.map((vector, i) => ({
    stream: name,
    epoch: 0,
    start_frame: i,
    end_frame: i + 1,
    start_time: i,
    end_time: i + 1,
    timestamp: 1e12 + 1000 * i,
    vector,
    ended_by: 'cut',
  }));
  await replaceRows(at(folder), shotsTable, name, rows, { model: 'm' });
}

async function search(folder, query, scope = {}) {
  const problems = [];
  const { shelves, close } = await openCatalogue(at(folder), {
    progress() {},
    warning() {},
    problem: (source) => problems.push(source),
  });
  let read = 0;
  const counted = shelves.map((shelf) => ({ ...shelf, vectorAt: (row) => ++read && shelf.vectorAt(row) }));
  const hits = searchLike([query], counted, 10, scope);
  close();
  return { hits, read, problems };
}

const camera = noise(256);
it.each([
  ['unrelated', () => noise(200)],
  ['nearly the same', () => normalise(noise(256).map((value, d) => 0.05 * value + camera[d]))],
])('finds the ten nearest among shots that are %s, and reads few of them', async (name, draw) => {
  const vectors = indices(8000).map(draw);
  await store(name, 'a', vectors);
  const recalls = [];
  for (const query of indices(10).map(draw)) {
    const cosines = vectors.map((vector) => dot(vector, query));
    const best = indices(8000)
      .sort((a, b) => cosines[b] - cosines[a])
      .slice(0, 10);
    const { hits, read } = await search(name, query);
    expect([read < 2000, hits[0].score]).toEqual([true, cosines[hits[0].startFrame]]);
    recalls.push(hits.filter(({ startFrame }) => best.includes(startFrame)).length / 10);
  }
  expect(sum(recalls) / 10).toBeGreaterThanOrEqual(0.97);
});

it('keeps its cache true as files come, go and are damaged', async () => {
  const [a, b] = [0, 1].map(() => indices(600).map(() => noise(16)));
  const shelves = () => readdirSync(at('growing')).filter((name) => name.endsWith('.shelf'));
  const best = async (query) => (await search('growing', query)).hits[0];
  await store('growing', 'a', a);
  expect(await best(a[7])).toMatchObject({ stream: 'a', startFrame: 7 });
  await store('growing', 'b', b);
  expect([await best(b[9]), shelves().length]).toMatchObject([{ stream: 'b', startFrame: 9 }, 1]);
  truncateSync(at('growing', shelves()[0]), 5000);
  expect(await best(a[7])).toMatchObject({ stream: 'a', startFrame: 7 });
  rmSync(at('growing', 'shots', 'a.arrow'));
  write(at('growing', 'shots', 'junk.arrow'), 'junk');
  expect(await search('growing', a[7])).toMatchObject({
    hits: new Array(10).fill({ stream: 'b' }),
    problems: [at('growing', 'shots', 'junk.arrow')],
  });
});

it('keeps to streams and times, and gives a shot that is stored twice once', async () => {
  for (const name of ['door 1', 'door (2)', 'yard'])
    await store(
      'scoped',
      name,
      indices(30).map(() => noise(16)),
    );
  await replaceRows(
    at('scoped'),
    shotsTable,
    'again',
    [
      {
        stream: 'yard',
        epoch: 0,
        start_frame: 3,
        end_frame: 4,
        start_time: 3,
        end_time: 4,
        vector: noise(16),
        ended_by: 'cut',
      },
    ],
    { model: 'm' },
  );
  const found = async (scope) =>
    (await search('scoped', noise(16), scope)).hits.map(({ stream, startFrame }) => `${stream}@${startFrame}`).sort();
  expect(await found({ streams: ['yard'], from: { time: 3 }, to: { time: 4.5 } })).toEqual(['yard@3', 'yard@4']);
  expect(await found({ streams: ['door*'], from: { timestamp: 1e12 + 29_500 } })).toEqual(['door (2)@29', 'door 1@29']);
});
