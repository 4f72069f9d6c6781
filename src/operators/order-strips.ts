import type { OperatorFunction } from 'rxjs';
import { causeOf } from '../errors.js';
import { checkStrip, type SceneLayout, type Strip, samplesInRow } from '../methods/radar/strip.js';
import type { Checkpoint } from './checkpoint.js';
import type { Notice } from './radar-scene.js';
import { stateful } from './stateful.js';

export interface PlacedStrip extends Strip {
  readonly kind: 'strip';
  readonly top: number;
}

interface State {
  layout: SceneLayout | null;
  next: number;
}

const rowsText = (top: number, end: number): string => (end - top > 1 ? `rows ${top} to ${end - 1}` : `row ${top}`);
const shapeText = ({ width, bands, complex }: SceneLayout): string =>
  `${width} pixels wide with ${bands} ${complex ? 'complex ' : ''}band${bands === 1 ? '' : 's'}`;

function faultOf(strip: Strip, { layout }: State): string | undefined {
  try {
    checkStrip(strip);
  } catch (error) {
    return causeOf(error);
  }
  return layout && shapeText(strip) !== shapeText(layout)
    ? `it is ${shapeText(strip)}, and the scene is ${shapeText(layout)}`
    : undefined;
}

/**
 * Lets through only strips that go on down the scene, each with the first one's layout. A strip that is
 * missing, repeated or of another width gives a problem instead.
 *
 * ```
 * -0-1-1-3----|
 * -0-1-P-(P3)-|
 * ```
 */
export function orderStrips(checkpoint?: Checkpoint): OperatorFunction<Strip, PlacedStrip | Notice> {
  return stateful<Strip, PlacedStrip | Notice, State>(
    {
      name: 'orderStrips',
      start: () => ({ layout: null, next: 0 }),
      step(state, strip, emit): void {
        const problem = (text: string): void => emit({ kind: 'problem', text });
        if (!state.layout) state.next = strip.firstRow ?? 0;
        const { top = state.next, height, samples, time, timestamp, ...layout } = strip;
        const fault = faultOf(strip, state);
        if (fault) {
          problem(`the strip at row ${top} is left out: ${fault}`);
          return;
        }
        const seen = Math.min(height, Math.max(0, state.next - top));
        if (seen > 0)
          problem(`a strip repeats ${rowsText(top, top + seen)}, or comes too late; the repeat is left out`);
        if (seen === height) return;
        if (top > state.next) problem(`a strip is missing: there is no data for ${rowsText(state.next, top)}`);
        state.layout ??= layout;
        state.next = top + height;
        const rest = { top: top + seen, height: height - seen, samples: samples.subarray(seen * samplesInRow(strip)) };
        emit({ kind: 'strip', ...state.layout, ...rest, time, timestamp });
      },
      flush({ layout, next }, emit): void {
        const height = layout?.sceneHeight ?? 0;
        if (next < height)
          emit({ kind: 'problem', text: `the scene ends early: there is no data for ${rowsText(next, height)}` });
      },
    },
    checkpoint,
  );
}
