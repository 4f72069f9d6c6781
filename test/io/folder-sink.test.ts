import { expect, it } from 'vitest';
import { openFolderSink } from '../../src/io/arrow/folder-sink.js';
import { readJournals } from '../../src/io/arrow/journal.js';
import { errorsTable } from '../../src/pipelines/tables.js';
import { temporaryFolder } from '../support/files.js';

const at = temporaryFolder();

it("records no progress past rows that can't be encoded", async () => {
  const sink = await openFolderSink(at(), {}, {}, { maxBytes: 1, maxSeconds: 60, joinFiles: 0 });
  const write = (from, timestamp) =>
    sink.write(
      [{ table: errorsTable, rows: [{ stream: 's', epoch: 0, source: 's', reason: 'r', timestamp }] }],
      ['input', { from, outputs: 0, whole: false, problems: [] }],
    );
  await write(1, 0);
  await Promise.allSettled([write(2, NaN), write(3, 0)]);
  await expect(sink.close()).rejects.toThrow('NaN');
  expect((await readJournals(at(), () => true)).get('input').from).toBe(1);
});
