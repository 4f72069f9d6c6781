import type { DescriptorForm, Descriptors } from '../descriptors.js';
import type { Frame, Picture } from '../picture/frame.js';
import type { Workspace } from '../workspace.js';

/** For features that need more than one picture. They see every frame, and `State` is plain data. */
export interface Timeline<State = unknown> {
  /** What stills lack, and some videos too. */
  readonly needs: 'sound' | 'motion';
  start(): State;
  /** `sampled` is false for the frames that `sample.every` passes over. */
  step(state: State, frame: Frame, sampled: boolean): Descriptors | undefined;
  /** The shot has ended. */
  cut?(state: State): void;
}

/** A way to describe a picture by many local descriptors. */
export interface Features {
  readonly dims: number;
  readonly form?: DescriptorForm;
  /** A picture that is too small for one descriptor gives none. */
  describe(picture: Picture, workspace: Workspace): Descriptors;
  readonly timeline?: Timeline;
}
