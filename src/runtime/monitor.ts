/** How a long task tells whoever started it what is going on. */
export interface Monitor {
  /** Asks the task to finish early, keeping what it has. */
  readonly signal: AbortSignal;
  /** `fraction` is how much of the stage is done, where that is known. */
  progress(stage: string, fraction: number | undefined, frames?: number): void;
  /** An input, or part of one, failed. The task goes on. */
  problem(source: string, reason: string): void;
  warning(warning: string): void;
  /** Something that was decided for the user. */
  note(note: string): void;
  /** Routine news, for a log but not for a person at a terminal. */
  event(what: string, details: object): void;
}
