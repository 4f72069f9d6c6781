import { Observable, type OperatorFunction, takeWhile } from 'rxjs';
import type { Checkpoint } from './checkpoint.js';

/** The one shape of every operator that remembers something. */
export interface Machine<In, Out, State> {
  /** Names its state in a checkpoint. */
  readonly name: string;
  start(): State;
  step(state: State, input: In, emit: (output: Out) => void): void;
  /** Emits what is still held when the source completes. */
  flush?(state: State, emit: (output: Out) => void): void;
  /** A copy as plain data. State that is plain data already needs neither this nor `restore`. */
  save?(state: State): unknown;
  restore?(saved: unknown): State;
}

/** Runs a machine as an operator. Each subscription has its own state, which goes when it ends. */
export function stateful<In, Out, State>(
  machine: Machine<In, Out, State>,
  checkpoint?: Checkpoint,
): OperatorFunction<In, Out> {
  const { save = structuredClone, restore = (saved: unknown): State => structuredClone(saved) as State } = machine;
  return (source) =>
    new Observable<Out>((subscriber) => {
      const saved = checkpoint?.attach(machine.name, () => save(state));
      subscriber.add(() => checkpoint?.detach(machine.name));
      const state: State = saved === undefined ? machine.start() : restore(saved);
      const emit = (output: Out): void => subscriber.next(output);
      const attempt = (work: () => void): void => {
        try {
          work();
        } catch (error) {
          subscriber.error(error);
        }
      };
      // takeWhile, unlike a bare subscribe, also stops a source that is emitting synchronously.
      return source.pipe(takeWhile(() => !subscriber.closed)).subscribe({
        next: (input) => attempt(() => machine.step(state, input, emit)),
        error: (error: unknown) => subscriber.error(error),
        complete: () => {
          if (!subscriber.closed) attempt(() => machine.flush?.(state, emit));
          subscriber.complete();
        },
      });
    });
}
