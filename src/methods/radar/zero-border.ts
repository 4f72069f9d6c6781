// Many products fill their margins with zeros and do not say so. Yet a zero is also an honest sample,
// now and then in integer data and all over the water in a dark picture. A run of zeros is taken as
// fill when it is longer than speckle would make, and reaches the edge of the scene.
import type { Line } from './lines.js';

/** With more zeros than this among the data, zero is simply the darkest grey. */
const COMMON = 0.1;
/** With fewer, a long run is fill wherever it lies. */
const RARE = 1e-3;
const LONG_RUN = 16;
const CHANCE = 1e-6;

function isZero(line: Line, x: number): boolean {
  for (let band = 0; band < line.length; band++) if (line[band][x] !== 0 && line[band][x] !== -Infinity) return false;
  return true;
}

function eachRun(line: Line, visit: (begin: number, end: number) => void): void {
  const [first] = line;
  for (let x = 0; x < first.length; x++) {
    if (first[x] > 0 || !isZero(line, x)) continue;
    const begin = x;
    while (x < first.length && isZero(line, x)) x++;
    visit(begin, x);
  }
}

export function holdsData(line: Line): boolean {
  return line[0].some((value, x) => !Number.isNaN(value) && !isZero(line, x));
}

/** The share of zeros among the data: short runs away from the edges, against all that is not zero. */
export function shareOfZeros(lines: readonly Line[]): number {
  let scattered = 0;
  let others = 0;
  for (const line of lines) {
    const [first] = line;
    for (let x = 0; x < first.length; x++) others += Number.isNaN(first[x]) ? 0 : 1;
    eachRun(line, (begin, end) => {
      others -= end - begin;
      if (begin > 0 && end < line[0].length && end - begin < LONG_RUN) scattered += end - begin;
    });
  }
  return scattered / Math.max(1, scattered + others);
}

/** Turns fill to NaN, in place. `above` is a band of the row before, with its fill already marked. */
export function markZeroBorder(line: Line, above: Float32Array | undefined, zeros: number): void {
  if (zeros > COMMON) return;
  const [first] = line;
  const least = Math.log(CHANCE) / Math.log(zeros);
  eachRun(line, (begin, end) => {
    if (end - begin < least) return;
    const outside =
      begin === 0 ||
      end === first.length ||
      Number.isNaN(first[begin - 1] + first[end]) ||
      !above ||
      above.subarray(begin, end).includes(NaN);
    if (outside || (zeros < RARE && end - begin >= LONG_RUN)) for (const values of line) values.fill(NaN, begin, end);
  });
}
