// A frame on its way to being segmented. Each operator adds its own part, and passes a ShotEnd on.
import { map, type OperatorFunction } from 'rxjs';
import type { Bands } from '../kernels/types.js';
import type { Links } from '../methods/affinity/links.js';
import type { Boundaries } from '../methods/boundaries/boundaries.js';
import type { Edgel } from '../methods/boundaries/subpixel.js';
import type { Frame } from '../methods/picture/frame.js';
import type { Segmentation } from '../methods/segmenter/segmenter.js';
import type { Superpixels } from '../methods/superpixels/superpixels.js';
import { isShotEnd, type ShotEnd } from './shot.js';

export interface Scene {
  readonly frame: Frame;
  /** The frame at the working size, in CIELAB. */
  readonly image: Bands;
  /** In the frame's own pixels, whose centres are at halves. Only after `findEdges`. */
  readonly edges?: readonly Edgel[];
}

export interface BoundedScene extends Scene {
  readonly boundaries: Boundaries;
}

export interface DividedScene extends BoundedScene {
  readonly superpixels: Superpixels;
}

export interface LinkedScene extends DividedScene {
  readonly links: Links;
}

/** A frame with its label map, which has the working size. */
export interface SegmentedFrame extends Segmentation, Omit<Scene, 'image'> {
  readonly width: number;
  readonly height: number;
}

export type SceneOperator<In, Out> = OperatorFunction<In | ShotEnd, Out | ShotEnd>;

export function mapScenes<In extends object, Out>(change: (item: In) => Out): SceneOperator<In, Out> {
  return map((item) => (isShotEnd(item) ? item : change(item)));
}
