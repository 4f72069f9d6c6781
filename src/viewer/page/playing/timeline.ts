// A stream's time from left to right, to click, drag and zoom. What lies on it is fetched for the part in sight.
import { addStyle } from '../parts/dom.js';
import { createSurface, onGestures } from '../parts/surface.js';
import { clock } from '../parts/text.js';
import { INK } from '../parts/theme.js';

export const RULER = 20;
const SHORTEST_SECONDS = 0.5;
const TICK_PIXELS = 80;
const TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
const DAY = 86_400;

export interface Span {
  readonly start_time: number;
  readonly end_time: number;
}

export interface Lane<Item> {
  /** `width` is the timeline's, in pixels. */
  load(from: number, to: number, width: number): Promise<readonly Item[]>;
  /** Below the ruler. */
  paint(
    context: CanvasRenderingContext2D,
    items: readonly Item[],
    xOf: (time: number) => number,
    width: number,
    height: number,
  ): void;
}

export interface Timeline<Item> {
  readonly element: HTMLElement;
  open(whole: Span, lane: Lane<Item>, shown?: Span): void;
  /** The same stream, which has grown. */
  extend(whole: Span): void;
  setTime(time: number): void;
  /** Brings a time into sight. */
  reveal(time: number): void;
  repaint(): void;
}

function drawRuler(context: CanvasRenderingContext2D, from: number, to: number, width: number): void {
  const least = ((to - from) * TICK_PIXELS) / width;
  const step = TICKS.find((own) => own >= least) ?? DAY * Math.ceil(least / DAY);
  context.fillStyle = INK.dim;
  for (let tick = Math.ceil(from / step); tick * step < to; tick++) {
    const x = Math.round((width * (tick * step - from)) / (to - from));
    context.fillRect(x, RULER - 12, 1, 10);
    context.fillText(clock(tick * step, step < 1 ? 1 : 0), x + 4, RULER / 2);
  }
}

/** `onPick` gets the time that was clicked, and what lies in sight. */
export function createTimeline<Item>(onPick: (time: number, items: readonly Item[]) => void): Timeline<Item> {
  let whole: Span = { start_time: 0, end_time: 1 };
  let [from, to, now] = [0, 1, 0];
  let lane: Lane<Item> | undefined;
  let items: readonly Item[] = [];
  let loading: 'no' | 'yes' | 'and again' = 'no';

  const { element, repaint } = createSurface('timeline panel', (context, width, height) => {
    const xOf = (time: number): number => (width * (time - from)) / (to - from);
    drawRuler(context, from, to, width);
    lane?.paint(context, items, xOf, width, height);
    // Where the part in sight lies in the whole.
    const share = (time: number): number => (width * (time - whole.start_time)) / (whole.end_time - whole.start_time);
    context.fillStyle = INK.accent;
    if (share(to) - share(from) < width - 1) context.fillRect(share(from), 0, Math.max(6, share(to) - share(from)), 2);
    context.fillStyle = 'white';
    context.fillRect(xOf(now) - 1, 0, 2, height);
  });
  element.title = 'Click to go there, drag to move, and scroll to zoom';

  async function load(): Promise<void> {
    const [own, busy] = [lane, loading !== 'no'];
    loading = busy ? 'and again' : 'yes';
    if (busy) return;
    const fresh = await own?.load(from, to, Math.max(600, element.clientWidth)).catch(() => undefined);
    const again = loading === 'and again';
    loading = 'no';
    if (own === lane) items = fresh ?? items;
    repaint();
    if (again) await load();
  }

  function view(start: number, length: number): void {
    const seconds = Math.max(SHORTEST_SECONDS, Math.min(length, whole.end_time - whole.start_time));
    from = Math.max(whole.start_time, Math.min(start, whole.end_time - seconds));
    to = from + seconds;
    repaint();
    void load();
  }

  function reveal(time: number): void {
    if (time < from || time > to) view(time - (to - from) / 10, to - from);
  }

  const timeAt = (x: number): number => from + ((to - from) * x) / element.clientWidth;
  onGestures(element, {
    pan: (dx) => view(timeAt(-dx), to - from),
    zoom(factor, x): void {
      const length = Math.max(SHORTEST_SECONDS, (to - from) / factor);
      view(timeAt(x) - (length * x) / element.clientWidth, length);
    },
    click: (x) => onPick(timeAt(x), items),
  });

  return {
    element,
    repaint,
    open(span, own, shown = span): void {
      [whole, lane, items] = [span, own, []];
      view(shown.start_time, shown.end_time - shown.start_time);
    },
    extend(span): void {
      const all = from <= whole.start_time && to >= whole.end_time;
      whole = span;
      view(from, all ? Infinity : to - from);
    },
    reveal,
    setTime(time): void {
      // It follows what is playing, unless it has been moved away from that.
      if (now >= from && now <= to) reveal(time);
      now = time;
      repaint();
    },
  };
}

addStyle(
  '.timeline { flex: none; height: 118px; border-top: 1px solid var(--line); cursor: pointer; touch-action: none; }',
);
