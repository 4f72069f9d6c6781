/** Runs at most `most` tasks at once, in the order asked. A task whose asker has gone by its turn is not run. */
export function inTurns(most: number): <Out>(signal: AbortSignal, task: () => Promise<Out>) => Promise<Out> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (signal, task) => {
    if (running < most) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      signal.throwIfAborted();
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}
