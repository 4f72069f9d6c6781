// The subspace that a block of 8x8 pixels spans over a few frames (Harandi, Salzmann and Porikli 2016, Sec. 4.2).
// A descriptor is the flattened subspace, so any encoder may take it, and the projection kernel takes it back.
// Departures: a block's mean is left out, and it is written as cosine waves, slowest first. Where a still block
// spans too few directions, the slowest waves then stand in for the rest, and not its noise.
import { UsageError } from '../../errors.js';
import { type Matrix, rowOf } from '../../kernels/types.js';
import { type Descriptors, listOfDescriptors } from '../descriptors.js';
import { dominantSubspace, flattenSubspace } from '../manifolds/subspaces.js';
import { product, stack, zeros } from '../maths/matrix.js';
import { indices, normalise } from '../maths/vector.js';
import { between, whole } from '../options.js';
import { fitSize, planeOf } from '../picture/resize.js';
import { defineMethod, type Method } from '../slot.js';
import type { Features, Timeline } from './features.js';
import { gridPositions, maxPixelsOption, stepOption } from './scales.js';

const BLOCK = 8;
const WAVES = BLOCK * BLOCK - 1;

interface State {
  /** The latest frames, oldest first. */
  images: Matrix[];
}

/** The discrete cosine transform without its constant, a row a wave. */
function cosineWaves(): Matrix {
  const pixels = indices(BLOCK * BLOCK).map((at) => [at % BLOCK, Math.floor(at / BLOCK)]);
  const wave = (frequency: number, place: number): number => Math.cos((Math.PI * frequency * (place + 0.5)) / BLOCK);
  const frequencies = pixels.slice(1).sort(([a, b], [c, d]) => a + b - c - d);
  return stack(frequencies.map(([u, v]) => normalise(Float32Array.from(pixels, ([x, y]) => wave(u, x) * wave(v, y)))));
}

function blocksIn({ values, columns }: Matrix, across: number, down: number, step: number): Matrix {
  const blocks = zeros(across * down, BLOCK * BLOCK);
  for (let i = 0, to = 0; i < blocks.rows; i++) {
    const corner = step * (Math.floor(i / across) * columns + (i % across));
    for (let y = 0; y < BLOCK; y++)
      for (let x = 0; x < BLOCK; x++) blocks.values[to++] = values[corner + y * columns + x];
  }
  return blocks;
}

export const blockSubspaces: Method<Features> = defineMethod({
  name: 'block-subspaces',
  summary: 'the subspace that each block of pixels spans over a few frames',
  options: {
    maxPixels: maxPixelsOption(19_200),
    step: stepOption(8),
    frames: whole(1, 64).default(5).describe('Frames in a row that a block is followed for.'),
    rank: whole(1, 8).default(3).describe('Directions in a subspace.'),
    noiseFloor: between(0.01, 255)
      .default(1)
      .describe('A direction weaker than this, in grey levels a pixel, is noise.'),
  },
  suits: { codebook: { size: 32 } },
  create({ maxPixels, step, frames, rank, noiseFloor }): Features {
    if (rank > frames)
      throw new UsageError(`features.rank is ${rank}, but ${frames} frames span no more than ${frames} directions`);
    const dims = rank * (WAVES - rank);
    const waves = cosineWaves();
    function describeBlocks(images: readonly Matrix[]): Descriptors {
      const [across, down] = [images[0].columns, images[0].rows].map((side) =>
        Math.max(0, Math.floor((side - BLOCK) / step) + 1),
      );
      const spectra = images.map((image) => product(blocksIn(image, across, down, step), waves));
      const rows = indices(across * down).map((i) =>
        flattenSubspace(
          dominantSubspace(
            spectra.map((own) => rowOf(own, i)),
            rank,
            noiseFloor * BLOCK,
          ),
        ),
      );
      return {
        ...listOfDescriptors(dims, rows, gridPositions(images[0], across, down, BLOCK / 2, step)),
        gridWidth: across,
      };
    }
    const timeline: Timeline<State> = {
      needs: 'motion',
      start: () => ({ images: [] }),
      step(state, frame, sampled): Descriptors | undefined {
        const image = planeOf(frame, fitSize(frame, maxPixels));
        const alike = state.images.filter(({ rows, columns }) => rows === image.rows && columns === image.columns);
        state.images = [...alike, { ...image, values: image.values.slice() }].slice(-frames);
        return sampled && state.images.length === frames ? describeBlocks(state.images) : undefined;
      },
      cut(state): void {
        state.images = [];
      },
    };
    return {
      dims,
      form: { manifold: { kind: 'subspace', size: WAVES, rank } },
      describe: () => listOfDescriptors(dims, [], []),
      timeline,
    };
  },
});
