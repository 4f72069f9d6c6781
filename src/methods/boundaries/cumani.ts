// Multiband contrast (Cumani 1991). With f the vector of bands, E = fx.fx, F = fx.fy and G = fy.fy,
//
//   contrast^2 = (E + G + sqrt((E - G)^2 + 4 F^2)) / 2        (Eq. 4)
//
// is the steepest change in any direction, so a border between two hues of one lightness is found.
//
// The rest is ours. Contrast is averaged over several scales, each times its sigma so that a step
// counts the same at all. Two bands of local roughness get the same treatment, for borders between
// textures. And the sum is weighed against the contrast around it, so that a busy texture is not all
// boundary while a faint edge in a smooth sky still is one.
import * as z from 'zod';
import { kernels } from '../../kernels/load.js';
import { between } from '../options.js';
import { type Bands, bandOf, bandsLike, blurInto } from '../picture/bands.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays, type Workspace } from '../workspace.js';
import type { Boundaries, BoundaryDetector } from './boundaries.js';

const TEXTURE_SIGMA = 3;
/** Makes a unit of roughness about as visible as a unit of colour. */
const TEXTURE_GAIN = 8;
const SURROUND_SIGMA = 8;
/** The contrast that gives a strength of one half where all around is flat. */
const HALF_STRENGTH = 2;

/** The result is valid until the next call. */
export function contrastOf(image: Bands): Float32Array {
  const out = reusedArrays('contrast', Float32Array, image.width * image.height);
  kernels().contrast(image, { scale: 1, adds: false }, out);
  return out;
}

/** The local mean of the root of lightness's steps, across and down. The root keeps one edge from passing for a texture. */
function roughness(image: Bands, workspace: Workspace): Bands {
  const steps = bandsLike(image, 2, reusedArrays, 'steps');
  kernels().rootSteps(bandOf(image, 0), TEXTURE_GAIN, steps.values);
  return blurInto(bandsLike(image, 2, workspace, 'texture'), steps, TEXTURE_SIGMA);
}

export const cumani: Method<BoundaryDetector> = defineMethod({
  name: 'cumani',
  summary: "Cumani's multiband contrast of colour and texture, over several scales",
  options: {
    scales: z
      .array(between(0.3, 32), 'expected a list of numbers')
      .min(1)
      .default([1, 2.5])
      .describe('Sigmas of the blurs, in working pixels.'),
    texture: between(0, 100).default(0.5).describe('The weight of a change in texture, beside one in colour.'),
    surround: between(0, 100).default(1).describe('How much the contrast all around weakens a boundary.'),
  },
  create:
    ({ scales, texture: textureWeight, surround }): BoundaryDetector =>
    (image, workspace): Boundaries => {
      const sum = bandsLike(image, 1, workspace, 'strength');
      const strength = sum.values.fill(0);
      for (const sigma of scales) {
        const blurred = blurInto(bandsLike(image, image.count, reusedArrays, 'blurred'), image, sigma);
        kernels().contrast(blurred, { scale: sigma / scales.length, adds: true }, strength);
      }
      const texture = roughness(image, workspace);
      kernels().contrast(texture, { scale: textureWeight * TEXTURE_SIGMA, adds: true }, strength);
      const around = blurInto(bandsLike(image, 1, reusedArrays, 'blurred'), sum, SURROUND_SIGMA).values;
      kernels().saturate(around, HALF_STRENGTH, surround, strength);
      return { strength, texture };
    },
});
