import { copyFileSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { expect, it } from 'vitest';
import { encodeRows } from '../../src/io/arrow/encode.js';
import { readPositions, storedFiles, tidy } from '../../src/io/arrow/upkeep.js';
import { errorsTable } from '../../src/pipelines/tables.js';
import { readRows, temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();
const LIMITS = { maxBytes: 1e6, maxSeconds: 1, joinFiles: 0 };
const padded = (number) => String(number).padStart(16, '0');
const reasonsIn = (folder) => readRows(at(folder), 'errors').map(({ reason }) => Number(reason));

/** Six collected files, each an hour older than the next. The last two are of another model. */
function fill(folder) {
  return [0, 1, 2, 3, 4, 5].map((i) => {
    const bytes = encodeRows(
      errorsTable,
      [{ stream: 's', epoch: 0, source: '', reason: `${i}` }],
      { model: i < 4 ? 'a' : 'b' },
      'file',
    );
    const path = write(at(folder, 'errors', `t-p0-${padded(i)}-${padded(i)}.arrow`), bytes);
    utimesSync(path, new Date(), new Date(Date.now() - 3_600_000 * (6 - i)));
    return path;
  });
}

it('joins small files of one schema, and finishes a join that was cut short', async () => {
  const [, second] = fill('join');
  copyFileSync(second, at('kept'));
  await tidy(at('join'), { ...LIMITS, joinFiles: 7 });
  expect(readdirSync(at('join', 'errors'))).toHaveLength(6);
  await tidy(at('join'), { ...LIMITS, joinFiles: 6 });
  copyFileSync(at('kept'), second);
  await tidy(at('join'), LIMITS);
  expect([readdirSync(at('join', 'errors')).length, reasonsIn('join')]).toEqual([2, [0, 1, 2, 3, 4, 5]]);
});

it('takes none of the ._ files of macOS for its own', async () => {
  fill('copied');
  for (const name of readdirSync(at('copied', 'errors'))) write(at('copied', 'errors', `._${name}`), 'not Arrow');
  expect((await storedFiles(at('copied'))).map(({ series }) => series)).toEqual(new Array(6).fill('t-p0'));
});

it("deletes by age and by size, oldest first, remembers how far it had come, and leaves others' files", async () => {
  const last = fill('old').at(-1);
  const mine = write(at('old', 'errors', 'notes.txt'), 'mine');
  utimesSync(mine, 0, 0);
  await tidy(at('old'), { ...LIMITS, keepSeconds: 4.5 * 3600 });
  expect(readdirSync(at('old', 'errors'))).toHaveLength(5);
  await tidy(at('old'), { ...LIMITS, keepBytes: 1.5 * statSync(last).size });
  expect(readdirSync(at('old', 'errors'))).toEqual(['notes.txt', `t-p0-${padded(5)}-${padded(5)}.arrow`]);
  expect(await readPositions(at('old'))).toEqual({ 't-p0': 4 });
});
