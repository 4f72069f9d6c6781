// One unbroken stretch of a scene, on its way through region merging. From the top down, its rows are:
// let go; recorded in masks, but still held as a margin; merged, but not yet recorded; and pending.
import type { ClutterWindow } from '../detection/detector.js';
import {
  advance,
  type Front,
  finishedWithout,
  release,
  type Schedule,
  startFront,
  type Union,
} from '../merging/front.js';
import { HALO } from '../merging/grains.js';
import { type Gathered, gather, hierarchyOf, rename, startGathering } from '../merging/hierarchy.js';
import type { Joining } from '../segmenter/segmenter.js';
import type { Calibration } from './calibration.js';
import { logCells } from './cells.js';
import { type Line, powerOf } from './lines.js';
import { maskQuality } from './mask-quality.js';
import {
  closeRegion,
  type Ledger,
  type MaskStrip,
  type RadarRegion,
  recordRows,
  recordUnion,
} from './region-ledger.js';

/** Finished regions in one tree of the hierarchy. */
const MOST_GATHERED = 50_000;

export interface Stretch {
  /** The scene's row that is first of `lines`. */
  top: number;
  readonly lines: Line[];
  /** For each of `lines`, what targets are sought in. */
  readonly powers: Float32Array[];
  /** How many of `lines` are in masks. */
  recorded: number;
  /** The last few of these are only looked at, and stay pending. */
  readonly pending: Line[];
  readonly front: Front;
  readonly ledger: Ledger;
  gathered: Gathered;
}

/** `delay` and `margin` are in rows, and are multiples of `side`. */
export interface StretchSettings extends Schedule, Pick<Calibration, 'floors' | 'weights'> {
  readonly width: number;
  readonly side: number;
  readonly delay: number;
  readonly margin: number;
  readonly hierarchy: boolean;
  readonly quality?: boolean;
}

export interface Settled {
  readonly masks: readonly MaskStrip[];
  readonly unions: readonly Union[];
  readonly finished: readonly RadarRegion[];
  readonly hierarchy: readonly Joining[];
  readonly window: ClutterWindow;
}

/** Ids count up from the first pixel's place, so that no stretch uses those of an earlier one. */
export function startStretch(top: number, width: number, bands: number): Stretch {
  const ledger = { nextId: 1 + top * width, open: new Map() };
  return {
    top,
    lines: [],
    powers: [],
    recorded: 0,
    pending: [],
    front: startFront(bands),
    ledger,
    gathered: startGathering(),
  };
}

/** Lets go of the first `rows`, and finishes the regions that have no other. */
function letGo(
  stretch: Stretch,
  rows: number,
  last: boolean,
  settings: StretchSettings,
): Pick<Settled, 'finished' | 'hierarchy'> {
  const { front, ledger } = stretch;
  const cells = Math.ceil(rows / settings.side) * Math.ceil(settings.width / settings.side);
  const done = finishedWithout(front, cells);
  const finished = [...front.ids.filter((_, region) => done[region]).sort()].map((id) =>
    closeRegion(ledger, id, settings.floors),
  );
  if (settings.hierarchy) gather(stretch.gathered, front, done);
  release(front, cells, done);
  stretch.lines.splice(0, rows);
  stretch.powers.splice(0, rows);
  stretch.top += rows;
  stretch.recorded -= rows;
  if (!last && stretch.gathered.ids.length < MOST_GATHERED) return { finished, hierarchy: [] };
  const hierarchy = hierarchyOf(stretch.gathered, settings.lambda);
  stretch.gathered = startGathering();
  return { finished, hierarchy };
}

/** Merges the pending rows, and records those that are now behind the horizon: all of them, if these are the `last`. */
export function settleRows(stretch: Stretch, last: boolean, settings: StretchSettings): Settled | undefined {
  const { front, ledger, lines, powers, top, recorded: begin } = stretch;
  const { side, width } = settings;
  const columns = Math.ceil(width / side);
  const above = lines.slice(-HALO * side);
  const cells = logCells([...above, ...stretch.pending], { width, bands: front.graph.bands }, side);
  const fresh = stretch.pending.splice(0, stretch.pending.length - (last ? 0 : HALO * side));
  for (const line of fresh) {
    lines.push(line);
    powers.push(powerOf(line, settings.weights));
  }
  const block = { cells, begin: above.length / side, end: Math.ceil((above.length + fresh.length) / side) };
  const { unions, ...regions } = advance(front, block, last ? 0 : (settings.delay / side) * columns, settings);
  const end = last ? lines.length : lines.length - settings.delay;
  if (end <= begin) return undefined;

  for (const union of unions) recordUnion(ledger, union);
  rename(stretch.gathered, unions);
  const plain = recordRows(ledger, front, lines.slice(begin, end), {
    top: top + begin,
    firstCell: (begin / side) * columns,
    side,
  });
  const scored = (mask: MaskStrip): MaskStrip => ({
    ...mask,
    quality: maskQuality(mask, powers.slice(mask.top - top, mask.top - top + mask.height)),
  });
  const masks = settings.quality ? plain.map(scored) : plain;
  const window = { top, rows: [...powers], begin, end, side, ...regions };
  stretch.recorded = end;
  return { masks, unions, window, ...letGo(stretch, last ? end : Math.max(0, end - settings.margin), last, settings) };
}
