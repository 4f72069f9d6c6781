import type { DescriptorForm, Descriptors } from '../descriptors.js';
import type { Frame, Picture } from '../picture/frame.js';
import type { Choice } from '../slot.js';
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

/** For features that rest on a file of the user's, which a model names but does not hold. */
export interface External {
  /** Checks the file, and gives the options as a model stores them: with its full path and its digest. */
  pin(): Choice;
  /** The options that shape the descriptors. A run may change only the others, such as where the file is. */
  readonly identity: Readonly<Record<string, unknown>>;
  readonly warnings: readonly string[];
}

/** A way to describe a picture by many local descriptors. */
export interface Features {
  readonly dims: number;
  readonly form?: DescriptorForm;
  /** A picture that is too small for one descriptor gives none. */
  describe(picture: Picture, workspace: Workspace): Descriptors;
  readonly timeline?: Timeline;
  readonly external?: External;
}
