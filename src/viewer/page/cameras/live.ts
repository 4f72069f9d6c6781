// Feeds a running pipeline's pictures to the screens that are in sight. One request serves them all, since a browser
// makes only six at a time.
import type { LiveSight } from '../../shapes.js';
import { post, repeatWhileShown } from '../parts/client.js';
import { type Screen, TRAIL_SECONDS } from '../playing/screen.js';

const PAUSE_MS = 60;
const MOST_STREAMS = 64;
const SILENT_SECONDS = 5;

interface Seat {
  readonly stream: string;
  sights: LiveSight[];
  heardAt: number;
}

export interface Live {
  /** Until it leaves the page, or `stop`. */
  watch(screen: Screen, stream: string): void;
  stop(screen: Screen): void;
}

/** It rests while `area` is hidden. */
export function createLive(area: HTMLElement): Live {
  const seats = new Map<Screen, Seat>();
  let after = 0;

  async function show(screen: Screen, seat: Seat, sight: LiveSight): Promise<void> {
    const bytes = Uint8Array.from(atob(sight.jpeg), (letter) => letter.charCodeAt(0));
    const picture = await createImageBitmap(new Blob([bytes]));
    if (seats.get(screen) !== seat || seat.sights.at(-1)?.serial === sight.serial) return;
    const trail = seat.sights.filter(({ epoch, time }) => epoch === sight.epoch && sight.time - time < TRAIL_SECONDS);
    Object.assign(seat, { sights: [...trail, sight], heardAt: performance.now() });
    screen.show({ picture, backdrop: picture, size: sight, sights: seat.sights, note: undefined });
  }

  repeatWhileShown(area, PAUSE_MS, async () => {
    for (const screen of seats.keys()) if (!screen.element.isConnected) seats.delete(screen);
    const shown = [...seats].filter(([{ element }]) => element.clientWidth > 0).slice(0, MOST_STREAMS);
    if (shown.length === 0) return;
    const side = Math.round(devicePixelRatio * Math.max(...shown.map(([{ element }]) => element.clientWidth)));
    const streams = [...new Set(shown.map(([, { stream }]) => stream))];
    const since = after;
    after = -1;
    const sights = await post<LiveSight[]>(
      'view/live',
      JSON.stringify({ streams, after: Math.max(0, since), side: Math.min(4096, Math.max(16, side)) }),
    );
    // A screen that came meanwhile has asked for everything again.
    if (after < 0) after = Math.max(since, ...sights.map(({ serial }) => serial));
    for (const [screen, seat] of shown) {
      const sight = sights.find(({ stream }) => stream === seat.stream);
      if (sight) await show(screen, seat, sight);
      const silence = Math.floor((performance.now() - seat.heardAt) / 1000);
      if (silence >= SILENT_SECONDS && seats.get(screen) === seat) screen.show({ note: `No picture for ${silence} s` });
    }
  });

  return {
    watch(screen, stream): void {
      seats.set(screen, { stream, sights: [], heardAt: performance.now() });
      after = 0;
    },
    stop: (screen) => void seats.delete(screen),
  };
}
