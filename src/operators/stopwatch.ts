// Where a thread's time goes. Operators are synchronous, so at any moment it is in one stage alone.
import { Observable, type OperatorFunction, Subject, takeUntil } from 'rxjs';

let spent: Record<string, number> = {};
let stage: string | undefined;
let since = 0;

function enter(next: string | undefined): void {
  const now = performance.now();
  if (stage) spent[stage] = (spent[stage] ?? 0) + (now - since) / 1000;
  [stage, since] = [next, now];
}

/** Time in the stages that `work` enters counts for those, and not for this one. */
export function during<Out>(name: string, work: () => Out): Out {
  const outer = stage;
  enter(name);
  try {
    return work();
  } finally {
    enter(outer);
  }
}

/** Counts an operator's time under a name, up to the next operator that is timed. */
export function timed<In, Out>(name: string, operator: OperatorFunction<In, Out>): OperatorFunction<In, Out> {
  return (source) =>
    new Observable<In>((subscriber) => {
      // Unlike the teardown of a bare subscribe, this also stops a source that is emitting synchronously.
      const unwanted = new Subject<void>();
      subscriber.add(() => unwanted.next());
      return source.pipe(takeUntil(unwanted)).subscribe({
        next: (item) => during(name, () => subscriber.next(item)),
        error: (error: unknown) => subscriber.error(error),
        complete: () => during(name, () => subscriber.complete()),
      });
    }).pipe(operator);
}

/** Seconds by stage, since the last call. */
export function takeTimes(): Record<string, number> {
  const times = spent;
  spent = {};
  return times;
}
