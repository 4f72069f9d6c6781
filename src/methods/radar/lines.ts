// A scene's rows as floats. Windows over a scene are lists of lines, so that sliding one copies no pixel.
import { kernels } from '../../kernels/load.js';
import { type Scale, type Strip, samplesInRow } from './strip.js';

/** One row, as an array for each band. A pixel with no data is NaN in all of them. */
export type Line = readonly Float32Array[];

/** No backscatter has a value outside these, in any scale: -9999 and the like are fills that lost their tag. */
const FILL_BELOW = -999;
const FILL_ABOVE = 1e30;
const NEPERS_A_DECIBEL = Math.LN10 / 10;

function readComplex(out: Float32Array, samples: Strip['samples'], first: number, step: number, tag: number): void {
  for (let x = 0, at = first; x < out.length; x++, at += step) {
    const real = samples[at];
    const imaginary = samples[at + 1];
    const power = real * real + imaginary * imaginary;
    out[x] = power;
    if (power > FILL_ABOVE || (real === tag && (imaginary === 0 || imaginary === tag))) out[x] = NaN;
  }
}

function readReal(out: Float32Array, samples: Strip['samples'], first: number, step: number, tag: number): void {
  for (let x = 0, at = first; x < out.length; x++, at += step) {
    const value = samples[at];
    out[x] = value === tag || value > FILL_ABOVE || (value <= FILL_BELOW && value > -Infinity) ? NaN : value;
  }
}

function readBand(out: Float32Array, strip: Strip, first: number): void {
  const { samples, bands, complex } = strip;
  // A tag is decimal text, which may have more digits than the samples or fewer.
  const tag = samples instanceof Float32Array ? Math.fround(strip.noData ?? NaN) : (strip.noData ?? NaN);
  if (complex) readComplex(out, samples, first, 2 * bands, tag);
  else readReal(out, samples, first, bands, tag);
}

/** Row `y` of the chosen bands, counted from 0, in the strip's own scale. Complex samples give their intensity. */
export function lineOf(strip: Strip, y: number, bands: readonly number[]): Line {
  const line = bands.map(() => new Float32Array(strip.width));
  for (const [i, band] of bands.entries()) {
    readBand(line[i], strip, y * samplesInRow(strip) + band * (strip.complex ? 2 : 1));
  }
  for (let x = 0; x < strip.width && line.length > 1; x++) {
    let sum = 0;
    for (let band = 0; band < line.length; band++) sum += line[band][x];
    if (Number.isNaN(sum)) for (const values of line) values[x] = NaN;
  }
  return line;
}

/** In place. `floor` is added, so that a zero has a logarithm. Noise subtraction leaves negative values, which count as zero. */
export function convertToIntensity(values: Float32Array, scale: Scale, floor: number): void {
  for (let x = 0; scale === 'db' && x < values.length; x++) values[x] = Math.exp(NEPERS_A_DECIBEL * values[x]);
  kernels().toPower(values, scale === 'amplitude', FILL_ABOVE, floor);
}

/** What targets are sought in: the weighted sum of the bands. */
export function powerOf(line: Line, weights: readonly number[]): Float32Array {
  if (line.length === 1) return line[0];
  const power = new Float32Array(line[0].length);
  for (const [band, values] of line.entries()) {
    for (let x = 0; x < power.length; x++) power[x] += weights[band] * values[x];
  }
  return power;
}
