import { speckle } from '../../bench/speckle.js';
import { encodeLabels } from '../../src/io/raster/write-labels.js';

export const UTM = { epsg: 32631, transform: [500_000, 10, 0, 5_000_000, 0, -10] };

/** x0, y0, x1, y1. The second lies across row 256, where strips and blocks end. */
export const SHIPS = [
  [30, 40, 70, 50],
  [60, 236, 70, 276],
  [40, 400, 76, 409],
];

export const inside = ([x0, y0, x1, y1], x, y) => x >= x0 && x < x1 && y >= y0 && y < y1;
export const centreOf = ({ x0, y0, x1, y1 }) => [(x0 + x1) / 2, (y0 + y1) / 2];

/** Sea with three ships 20 dB above it, and land 10 dB above it from column 141 on. */
export function harbour(seed = 1, ships = SHIPS) {
  return speckle(200, 448, 4, (x, y) => (ships.some((box) => inside(box, x, y)) ? 100 : x > 140 ? 10 : 1), seed);
}

/** A scene of intensity as whole-number amplitudes. */
export function geoTiffOf({ width, height, samples }, georeference) {
  const rows = Array.from({ length: height }, (_, y) =>
    Float64Array.from(samples.subarray(y * width, (y + 1) * width), (value) => Math.round(100 * Math.sqrt(value))),
  );
  return encodeLabels({ width, height, largestId: 1, georeference }, rows);
}

export function npyOf(descr, shape, values, columnOrder = false) {
  const header = `{'descr': '${descr}', 'fortran_order': ${columnOrder ? 'True' : 'False'}, 'shape': (${shape.join(', ')}), }`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0\x76\0${header.padEnd(117)}\n`, 'latin1'),
    Buffer.from(values.buffer),
  ]);
}
