import { Observable, type OperatorFunction, Subject, type Subscription } from 'rxjs';
import type { Frame } from '../methods/picture/frame.js';
import type { Checkpoint } from './checkpoint.js';
import { stateful } from './stateful.js';
import type { Watched } from './watched.js';

interface State<Out> {
  span?: { readonly frames: Subject<Frame>; readonly subscription: Subscription };
  readonly outputs: Out[];
  failure?: unknown;
}

/**
 * Runs `inner` on each span of active frames, as on a stream of its own, and adds what it gives as `gated`.
 *
 * ```
 * -w-a-a-w-w-|
 * -w-a-a-G-w-|
 * ```
 */
export function whileActive<Item extends Watched, Out>(
  inner: OperatorFunction<Frame, Out>,
  checkpoint?: Checkpoint,
): OperatorFunction<Item, Item & { readonly gated: readonly Out[] }> {
  return (source) =>
    new Observable((subscriber) => {
      const state: State<Out> = { outputs: [] };
      subscriber.add(() => state.span?.subscription.unsubscribe());
      function open(): NonNullable<State<Out>['span']> {
        const frames = new Subject<Frame>();
        const subscription = frames.pipe(inner).subscribe({
          next: (output) => state.outputs.push(output),
          error: (failure: unknown) => Object.assign(state, { failure }),
        });
        return { frames, subscription };
      }
      const gate = stateful<Item, Item & { gated: Out[] }, State<Out>>(
        {
          name: 'gate',
          start: () => state,
          step(_, item, emit): void {
            if (!item.active || !item.view || item.view.fresh) {
              state.span?.frames.complete();
              state.span = undefined;
            }
            if (item.active && item.view) {
              state.span ??= open();
              state.span.frames.next(item.view.frame);
            }
            if (state.failure) throw state.failure;
            emit({ ...item, gated: state.outputs.splice(0) });
          },
          // The inner operators save their own state, and take it back as they are subscribed to.
          save: () => state.span !== undefined,
          restore: (wasOpen) => Object.assign(state, { span: wasOpen ? open() : undefined }),
        },
        checkpoint,
      );
      return source.pipe(gate).subscribe(subscriber);
    });
}
