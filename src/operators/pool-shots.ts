import type { OperatorFunction } from 'rxjs';
import { UsageError } from '../errors.js';
import type { Checkpoint } from './checkpoint.js';
import { isShotEnd, type Shot, type ShotEnd } from './shot.js';
import { stateful } from './stateful.js';

export interface Pool<Item, Out, State> {
  readonly name: string;
  start(): State;
  add(state: State, item: Item): void;
  /** Gives the shot's result, and readies the state for the next shot. */
  finish(state: State, shot: Shot): Out;
}

/** Gathers items until a ShotEnd, then emits one result. Items that no ShotEnd follows are an error, not a loss. */
export function poolShots<Item extends object, Out, State>(
  pool: Pool<Item, Out, State>,
  checkpoint?: Checkpoint,
): OperatorFunction<Item | ShotEnd, Out> {
  return stateful<Item | ShotEnd, Out, { readonly pooled: State; open: boolean }>(
    {
      name: pool.name,
      start: () => ({ pooled: pool.start(), open: false }),
      step(state, item, emit): void {
        state.open = !isShotEnd(item);
        if (isShotEnd(item)) emit(pool.finish(state.pooled, item.shotEnd));
        else pool.add(state.pooled, item);
      },
      flush({ open }): void {
        if (open) throw new UsageError(`the stream ended inside a shot; put markShots() before ${pool.name}()`);
      },
    },
    checkpoint,
  );
}
