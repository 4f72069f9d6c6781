/** A grid of `width` by `height` samples of a scene, each for `step` pixels a side, from the pixel (x0, y0). */
export interface Window {
  readonly x0: number;
  readonly y0: number;
  readonly step: number;
  readonly width: number;
  readonly height: number;
}
