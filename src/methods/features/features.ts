import type { Descriptors } from '../descriptors.js';
import type { Picture } from '../picture/frame.js';
import type { Workspace } from '../workspace.js';

/** A way to describe a picture by many local descriptors. */
export interface Features {
  readonly dims: number;
  /** A picture that is too small for one descriptor gives none. */
  describe(picture: Picture, workspace: Workspace): Descriptors;
}
