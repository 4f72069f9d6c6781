import type { Bands } from '../picture/bands.js';
import type { Workspace } from '../workspace.js';

export interface Boundaries {
  /** For each pixel, from 0 where nothing changes toward 1 on a sure boundary. */
  readonly strength: Float32Array;
  /** Two bands that are alike where the texture is, in units like those of colour. */
  readonly texture: Bands;
}

/** A way to find boundaries in an image of any number of bands, the first being lightness. */
export type BoundaryDetector = (image: Bands, workspace: Workspace) => Boundaries;
