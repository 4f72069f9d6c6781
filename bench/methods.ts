// `npm run methods [-- TEXT...]`: makes docs/methods.md. With TEXT it measures only the rows whose section or
// setting holds some, and those that the page lacks.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './data.js';
import { encoderSection } from './methods/encoder-rows.js';
import { indexSection } from './methods/index-rows.js';
import { cellsIn, sectionText } from './methods/section.js';
import { radarSection, segmentSection } from './methods/segment-rows.js';
import { maskSection, signalSection } from './methods/watch-rows.js';

const SECTIONS = [indexSection, encoderSection, segmentSection, radarSection, maskSection, signalSection];
const PAGE = join(ROOT, 'docs', 'methods.md');
const INTRODUCTION = `# Methods

<!-- Made by "npm run methods". Edit bench/methods/. -->

[config.md](config.md) has each method's options, and [benchmarks.md](benchmarks.md) the hardware and the data.
The times here are from a build with slower kernels and start-up, so use them only to compare the rows of one table.
`;

const wanted = process.argv.slice(2);
const before = existsSync(PAGE) ? readFileSync(PAGE, 'utf8') : '';
const figures = new Map(
  SECTIONS.flatMap((section) => section.rows.map((row) => [row, cellsIn(before, section, row)] as const)),
);
const write = (): void =>
  writeFileSync(PAGE, INTRODUCTION + SECTIONS.map((section) => sectionText(section, figures)).join(''));

for (const { title, rows } of SECTIONS) {
  for (const row of rows) {
    if (figures.get(row) && wanted.length > 0 && !wanted.some((text) => `${title} ${row.name}`.includes(text)))
      continue;
    figures.set(row, await row.measure());
    console.log(row.name, figures.get(row));
    write();
  }
}
write();
