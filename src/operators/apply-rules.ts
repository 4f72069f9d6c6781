import type { MonoTypeOperatorFunction } from 'rxjs';
import { sum } from '../methods/maths/vector.js';
import { crop } from '../methods/picture/crop.js';
import { type Recording, record, startRecording } from '../methods/signals/recording.js';
import {
  boxArea,
  centreOf,
  contains,
  crosses,
  grown,
  type Point,
  polygonArea,
  sideOf,
} from '../methods/tracking/geometry.js';
import type { Layout, Rule } from '../methods/tracking/rules.js';
import type { Checkpoint } from './checkpoint.js';
import { closeEvent, endOf, openEvent } from './events.js';
import { stateful } from './stateful.js';
import { type Instant, instantOf, type TrackedObject, type View, type WatchEvent, type Watched } from './watched.js';

/** An object may fail its rule for this long, as on a zone's border, and keep its event. */
const GRACE_SECONDS = 0.5;
/** An object is on one side of a line when it is this far from it: in working pixels, and as a share of its own side. */
const CLEAR = { pixels: 1, share: 0.05 };
/** Around an object in its thumbnail, in the same units. The two add up. */
const MARGIN = { pixels: 4, share: 0.4 };

/** One track under one rule. */
interface Case {
  readonly rule: string;
  readonly track: number;
  /** The frames in which it has met the rule. */
  span: { readonly start: Instant; end: Instant } | null;
  event: WatchEvent | null;
  score: number;
  signal: Recording;
  /** Where it last was clear of the rule's line, and the first frame in which it has been over the line since. */
  clear: Point | null;
  over: Instant | null;
}

const conceptOf = ({ concepts }: TrackedObject, { concept }: Rule): number =>
  concepts?.find((own) => own.concept === concept)?.score ?? 0;

/** With the camera's shake undone. */
function placeOf(track: TrackedObject, { point }: Rule, { shift, scale }: View): Point {
  const [x, y] = centreOf(track);
  return [x - shift.dx * scale[0], (point === 'foot' ? track.y1 - 0.5 : y) - shift.dy * scale[1]];
}

/** A track that is not confirmed has no looks yet, and so can't fail by them. */
function qualifies(track: TrackedObject, rule: Rule): boolean {
  const looks =
    (track.novelty ?? 0) >= rule.minNovelty && (rule.concept === undefined || conceptOf(track, rule) >= rule.minScore);
  return track.area >= rule.minArea && (looks || !track.confirmed);
}

/**
 * Opens an event when a track meets a rule, and closes it when it no longer does.
 *
 * ```
 * -w-t-t-t-t-w-w-|
 * -w-t-t-O-t-w-C-|
 * ```
 */
export function applyRules(
  { zones, rules }: Layout,
  stream: string,
  checkpoint?: Checkpoint,
): MonoTypeOperatorFunction<Watched> {
  const isInZone = (track: TrackedObject, rule: Rule, view: View): boolean =>
    rule.zone === undefined || contains(zones[rule.zone], placeOf(track, rule, view));

  function sampleOf(track: TrackedObject, rule: Rule, view: View, all: readonly TrackedObject[]): number {
    if (rule.signal !== 'activity') return rule.signal === 'concept' ? conceptOf(track, rule) : track[rule.signal];
    const whole = rule.zone === undefined ? view.frame.width * view.frame.height : polygonArea(zones[rule.zone]);
    return sum(all.filter((own) => isInZone(own, rule, view)).map(({ area }) => area)) / whole;
  }

  function opened(
    { rule }: Case,
    kind: WatchEvent['kind'],
    track: TrackedObject,
    start: Instant,
    view: View,
  ): WatchEvent {
    const margin = MARGIN.share * Math.sqrt(boxArea(track)) + MARGIN.pixels * view.scale[0];
    const picture = crop(view.frame, grown(track, margin));
    return openEvent(stream, { rule, kind, track: track.id, score: track.score }, start, endOf(view), picture);
  }

  function close(own: Case): WatchEvent[] {
    const { event, span, score, signal } = own;
    Object.assign(own, { event: null, span: null, score: 0, signal: startRecording() });
    return event && span ? [closeEvent(event, span.end, { score, signal: Float32Array.from(signal.values) })] : [];
  }

  function judgePresence(own: Case, rule: Rule, track: TrackedObject, view: View): WatchEvent[] {
    own.span = { start: own.span?.start ?? instantOf(view.frame), end: endOf(view) };
    own.score = Math.max(own.score, track.score);
    if (own.event || !track.confirmed || view.frame.time - own.span.start.time < rule.dwellSeconds) return [];
    own.event = opened(own, rule.dwellSeconds > 0 ? 'dwell' : 'object', track, own.span.start, view);
    return [own.event];
  }

  function judgeCrossing(own: Case, rule: Rule, meets: boolean, track: TrackedObject, view: View): WatchEvent[] {
    const line = rule.line as Point[];
    const place = placeOf(track, rule, view);
    const side = sideOf(line, place);
    const from = own.clear;
    own.over = from && side * sideOf(line, from) < 0 ? (own.over ?? instantOf(view.frame)) : null;
    const { over } = own;
    const clearance = Math.max(CLEAR.pixels * view.scale[0], CLEAR.share * Math.sqrt(boxArea(track)));
    if (Math.abs(side) < clearance || (over && !track.confirmed)) return [];
    Object.assign(own, { clear: place, over: null });
    const wrongWay = rule.direction === (side > 0 ? 'right-to-left' : 'left-to-right');
    if (!from || !over || !meets || wrongWay || !crosses(line, [from, place])) return [];
    const event = opened(own, 'crossing', track, over, view);
    return [event, closeEvent(event, endOf(view), { signal: Float32Array.from(own.signal.values) })];
  }

  function judge(cases: Case[], name: string, rule: Rule, { tracks }: Watched, view: View): WatchEvent[] {
    return tracks.flatMap((track) => {
      const known = cases.find((other) => other.rule === name && other.track === track.id);
      const own = known ?? {
        rule: name,
        track: track.id,
        span: null,
        event: null,
        score: 0,
        signal: startRecording(),
        clear: null,
        over: null,
      };
      if (!known) cases.push(own);
      const meets = qualifies(track, rule) && isInZone(track, rule, view);
      if (meets) record(own.signal, sampleOf(track, rule, view, tracks));
      if (rule.line) return judgeCrossing(own, rule, meets, track, view);
      if (meets) return judgePresence(own, rule, track, view);
      return own.span && view.frame.time - own.span.end.time >= GRACE_SECONDS ? close(own) : [];
    });
  }

  return stateful<Watched, Watched, { cases: Case[] }>(
    {
      name: 'rules',
      start: () => ({ cases: [] }),
      step(state, item, emit): void {
        const { view } = item;
        const isOver = ({ track }: Case): boolean => item.ended.some(({ id }) => id === track);
        const events = state.cases.filter(isOver).flatMap(close);
        state.cases = state.cases.filter((own) => !isOver(own));
        if (view)
          for (const [name, rule] of Object.entries(rules)) events.push(...judge(state.cases, name, rule, item, view));
        emit({
          ...item,
          events: [...item.events, ...events],
          active: events.length > 0 || state.cases.some(({ event }) => event !== null),
        });
      },
    },
    checkpoint,
  );
}
