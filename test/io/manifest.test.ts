import { expect, it } from 'vitest';
import { readLabels } from '../../src/io/labelled.js';
import { temporaryFolder, write } from '../support/files.js';

const at = temporaryFolder();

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
