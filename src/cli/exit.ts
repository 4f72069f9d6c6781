export const EXIT = {
  done: 0,
  /** Some input failed, and the rest is done and kept; or the run could not go on. */
  failed: 1,
  usage: 2,
  /** As a shell reports Ctrl-C. */
  interrupted: 130,
} as const;
