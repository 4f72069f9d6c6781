import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UsageError } from '../../src/errors.js';
import { readLabels } from '../../src/io/labelled.js';
import { parseManifest } from '../../src/io/manifest.js';
import { temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();
const CLEAN = 'path,label,start,end\nclips/a b.mp4,café’s,1.5,3725\nb.jpg,dog,,\n';

it.each([
  ['UTF-8', CLEAN],
  ['a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN.replace('’', '\x92'), 'latin1')],
  ['semicolons and decimal commas', CLEAN.replaceAll(',', ';').replace('1.5', '1,5')],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  [
    'a title, blank rows and capitals',
    `My clips\n\n${CLEAN.replace('path,label', ' "Path", LABEL').replace('\nb', '\n,,,\n\nb')}`,
  ],
  ['backslashes and clock times', CLEAN.replace('/', '\\').replace('3725', '1:02:05')],
])('reads %s', async (_, content) => {
  expect(await readLabels(write(at('list.csv'), content), () => undefined)).toMatchObject([
    { path: at('clips/a b.mp4'), label: 'café’s', start: 1.5, end: 3725 },
    { path: at('b.jpg'), label: 'dog', start: undefined, end: undefined },
  ]);
});

it.each([
  ['file,label\na,b', 'no header with a "path" column'],
  ['path,label\n', 'no rows under the header'],
  ['path,label\na,b\n\nc,', 'line 4: no label'],
  ['path,label\na, b.mp4,c', 'line 2: more cells than the header has'],
  ['path,label,start\na,b,soon', 'line 2: start "soon" is not a time'],
  ['path,label,start,end\na,b,5,2', 'line 2: the end is not after the start'],
])('refuses %j', async (content, message) => {
  await expect(readLabels(write(at('bad.csv'), content), () => undefined)).rejects.toThrow(message);
});

it('gives rows or a usage error for any text', () => {
  const piece = fc.constantFrom('path', 'label', 'start', ',', ';', '"', '\n', '\r', ' ', '1', ':', 'x', '\t');
  const check = fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
    try {
      return parseManifest(`path${pieces.join('')}`, 'm.csv').every(({ path }) => path !== '');
    } catch (error) {
      return error instanceof UsageError;
    }
  });
  fc.assert(check, { numRuns: 2000 });
});
