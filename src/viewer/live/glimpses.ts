// The latest picture of each stream that somebody is looking at.
import { detectionsTable, masksTable } from '../../pipelines/tables.js';
import { type Glimpse, leaseOf, type Probe } from '../../runtime/probe.js';
import { fitted, jpegOfPicture } from '../media/pictures.js';
import { sightOf } from '../results/sights.js';
import type { LiveSight } from '../shapes.js';

const MOST_KEPT = 64;

export interface Glimpses {
  take(glimpse: Glimpse): void;
  /** Those that are newer than the serial `after`. It also asks the pipeline for more of them. */
  of(streams: readonly string[], after: number, side: number): Promise<LiveSight[]>;
}

export function keepGlimpses(probe: Probe): Glimpses {
  const latest = new Map<string, Glimpse & { readonly serial: number }>();
  let serial = 0;

  async function encoded(
    { kind: _kind, picture, rows, ...own }: Glimpse & { serial: number },
    side: number,
  ): Promise<LiveSight> {
    const jpeg = await jpegOfPicture(picture, fitted(picture, side));
    return { ...own, ...sightOf(masksTable.in(rows), detectionsTable.in(rows)), jpeg: jpeg.toString('base64') };
  }

  return {
    take(glimpse): void {
      latest.delete(glimpse.stream);
      latest.set(glimpse.stream, { ...glimpse, serial: ++serial });
      if (latest.size > MOST_KEPT) latest.delete(latest.keys().next().value as string);
    },
    of(streams, after, side): Promise<LiveSight[]> {
      for (const stream of streams) leaseOf(probe, stream).renew();
      const fresh = streams.flatMap((stream) => latest.get(stream) ?? []).filter((own) => own.serial > after);
      return Promise.all(fresh.map((own) => encoded(own, side)));
    },
  };
}
