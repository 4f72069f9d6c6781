// From a network's layer to descriptors: one for each place of a feature map, or for each patch of a
// transformer's tokens, or a lone one for an embedding.
import type { Descriptors } from '../../descriptors.js';
import { transpose } from '../../maths/matrix.js';
import { gridPositions } from '../scales.js';
import type { InputForm } from './input.js';
import type { Values } from './protocol.js';

/** Tokens that stand for no patch, such as a class token, come first. */
const MOST_EXTRA_TOKENS = 8;
const LARGEST_PATCH = 64;

export type Layout = 'auto' | 'channels-first' | 'channels-last';

export interface OutputForm {
  readonly across: number;
  readonly down: number;
  readonly dims: number;
  readonly channelsFirst: boolean;
}

function tokenGrid(tokens: number, { size }: InputForm): { across: number; down: number } | undefined {
  if (tokens === 1) return { across: 1, down: 1 };
  for (let patch = 1; patch <= LARGEST_PATCH; patch++) {
    const [across, down] = [Math.floor(size.columns / patch), Math.floor(size.rows / patch)];
    if (across * down > 0 && across * down <= tokens && tokens - across * down <= MOST_EXTRA_TOKENS)
      return { across, down };
  }
  return undefined;
}

/** With `auto`, a map's height and width are the two axes whose ratio is nearer to the picture's. */
export function outputFormOf(shape: readonly number[], input: InputForm, layout: Layout): OutputForm {
  const [batch, a, b, c] = shape;
  if (shape.length === 1 && batch > 0) return { across: 1, down: 1, dims: batch, channelsFirst: false };
  const grid = shape.length === 2 ? { across: 1, down: 1 } : shape.length === 3 && tokenGrid(a, input);
  if (batch !== 1 || shape.includes(0) || (!grid && shape.length !== 4)) {
    throw new Error(
      `the layer has the shape [${shape.join(', ')}], which is no feature map, grid of tokens or embedding`,
    );
  }
  if (grid) return { ...grid, dims: b ?? a, channelsFirst: false };
  const misfit = (down: number, across: number): number =>
    Math.abs(Math.log((across * input.size.rows) / (down * input.size.columns)));
  const likelier = misfit(b, c) === misfit(a, b) ? input.channelsFirst : misfit(b, c) < misfit(a, b);
  const channelsFirst = layout === 'auto' ? likelier : layout === 'channels-first';
  return channelsFirst
    ? { dims: a, down: b, across: c, channelsFirst }
    : { down: a, across: b, dims: c, channelsFirst };
}

export function descriptorsFrom(
  { values }: Values<Float32Array>,
  { across, down, dims, channelsFirst }: OutputForm,
): Descriptors {
  const count = across * down;
  return {
    values: channelsFirst
      ? transpose({ values, rows: dims, columns: count }).values
      : values.subarray(values.length - count * dims),
    count,
    dims,
    positions: gridPositions({ rows: down, columns: across }, across, down, 0.5, 1),
    gridWidth: across,
  };
}
