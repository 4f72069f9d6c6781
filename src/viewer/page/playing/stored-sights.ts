// A stream's masks and tracks around the moment that is playing.
import type { Name, Sight } from '../../shapes.js';
import { get, nameOf } from '../parts/client.js';
import { TRAIL_SECONDS } from './screen.js';

const CHUNK_SECONDS = 2;
/** A frame's masks stay until the next's. With masks off, frames in which nothing moves have no rows, so boxes don't. */
const BOX_SECONDS = 0.5;

export interface StoredSights {
  /** Those of the last few seconds before a time, as far as they have come. */
  before(time: number): Sight[];
  /** More may have been stored. */
  refresh(): void;
}

export function storedSights(name: Name, onLoad: () => void): StoredSights {
  const chunks = new Map<number, { sights?: readonly Sight[]; asked: boolean }>();

  function chunkAt(number: number): readonly Sight[] | undefined {
    const chunk = chunks.get(number) ?? { asked: false };
    chunks.set(number, chunk);
    if (!chunk.asked) {
      chunk.asked = true;
      get<Sight[]>('view/sights', { ...nameOf(name), from: number * CHUNK_SECONDS, seconds: CHUNK_SECONDS }).then(
        (sights) => {
          chunk.sights = sights.filter(({ time }) => time < (number + 1) * CHUNK_SECONDS);
          onLoad();
        },
        () => undefined,
      );
    }
    return chunk.sights;
  }

  return {
    before(until): Sight[] {
      const number = Math.floor(until / CHUNK_SECONDS);
      const near = [0, 1, -1, -2].map((step) => number + step).filter((own) => own >= 0);
      for (const own of chunks.keys()) if (!near.includes(own)) chunks.delete(own);
      const all = near.map(chunkAt);
      const sights = (all[0] ? all : []).flatMap((own) => own ?? []).filter(({ time }) => time < until);
      const last = sights.sort((a, b) => a.frame - b.frame).at(-1);
      if (!last || (!last.mask && until - last.time > BOX_SECONDS)) return [];
      return sights.filter(({ time }) => last.time - time <= TRAIL_SECONDS);
    },
    refresh(): void {
      for (const chunk of chunks.values()) chunk.asked = false;
    },
  };
}
