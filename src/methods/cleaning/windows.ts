// The parts of a frame where there may be foreground. Most of a frame has none, and needs no cleaning.
import { kernels } from '../../kernels/load.js';
import { type Matrix, TILE } from '../../kernels/types.js';
import { addRun, type Box, boxOf, connect, type Run } from '../detection/blobs.js';

/** A tile with fewer likely pixels holds only noise. */
const LEAST_LIKELY = 6;
const MARGIN = 6;

export function likelyWindows(odds: Matrix): Box[] {
  const { rows, columns } = odds;
  const across = Math.ceil(columns / TILE);
  const counts = new Uint8Array(across * Math.ceil(rows / TILE));
  kernels().countPositive(odds, counts);
  const tiles: Run[] = [];
  for (let i = 0; i < counts.length; i++)
    if (counts[i] >= LEAST_LIKELY) addRun(tiles, Math.floor(i / across), i % across, (i % across) + 1);
  return connect(tiles, 0)
    .map(boxOf)
    .map(({ x0, y0, x1, y1 }) => ({
      x0: Math.max(0, TILE * x0 - MARGIN),
      y0: Math.max(0, TILE * y0 - MARGIN),
      x1: Math.min(columns, TILE * x1 + MARGIN),
      y1: Math.min(rows, TILE * y1 + MARGIN),
    }));
}
