// Follows blobs from frame to frame. Each track expects its box to go on at the same speed, and takes the blob
// that fits it best. Tracks that take the same blob divide its pixels, so people keep their ids as they pass.
import type { z } from 'zod';
import type { Sighting } from '../background/gaussian.js';
import { addRun, areaOf, type Box, boxOf, joined, type Run } from '../detection/blobs.js';
import { argMax } from '../maths/vector.js';
import { between, section, whole } from '../options.js';
import { boxArea, centreOf, common, distance, grown, moved, type Point } from './geometry.js';

export const trackOptions = section({
  confirmFrames: whole(1, 1000).default(3).describe('A blob is an object once it has been seen in so many frames.'),
  lostSeconds: between(0, 3600).default(1).describe('A track ends when it has been hidden for this long.'),
  joinSeconds: between(0, 3600).default(2.5).describe('Tracks that share a blob for this long become one.'),
});
export type TrackSettings = z.output<typeof trackOptions>;

/** A small or thin blob must also have moved, or have lasted in one shape: leaves and tape make such blobs, and do neither. */
const SMALL = { area: 150, thickness: 5, travel: 2.5, seconds: 1.5, steadiness: 0.6 };
/** A fault of the background is gone by then. */
const DOUBT_SECONDS = 4;
/** How much of a new speed is believed. */
const AGILITY = 0.4;
/** A track that is younger than this has no claim to part of another's blob. */
const YOUNG_SECONDS = 0.5;
/** A fragment lies mostly in a track's box, and this near to its blob, as a share of the box's side. */
const FRAGMENT = { inside: 0.6, gap: 0.2 };

export interface Track {
  readonly id: number;
  readonly origin: Box;
  /** It began while the background was in doubt, and must move to be believed. */
  readonly doubtful: boolean;
  box: Box;
  /** Pixels a second. */
  velocity: Point;
  /** Empty while it is hidden. */
  runs: readonly Run[];
  hits: number;
  misses: number;
  age: number;
  hiddenSeconds: number;
  sharedSeconds: number;
  confirmed: boolean;
}

export interface Tracker {
  tracks: Track[];
  nextId: number;
}

const sideOfBox = (box: Box): number => Math.sqrt(boxArea(box));

const overlapOf = (a: Box, b: Box): number => boxArea(common(a, b)) / (boxArea(a) + boxArea(b) - boxArea(common(a, b)));

/** As far as both of two opposite sides have gone, so that growing is not moving. */
function travelOf(from: Box, to: Box): number {
  const along = (low: number, high: number): number => (low * high > 0 ? Math.min(Math.abs(low), Math.abs(high)) : 0);
  return Math.hypot(along(to.x0 - from.x0, to.x1 - from.x1), along(to.y0 - from.y0, to.y1 - from.y1));
}

/** Above 0 if the blob may be the track's. */
function fitOf(track: Track, expected: Box, blob: Box): number {
  const both = boxArea(common(expected, blob));
  if (both > 0.15 * Math.min(boxArea(expected), boxArea(blob))) return 1 + overlapOf(expected, blob);
  // A new track has no speed yet, and a fast one may be clear of where it was.
  const reach = (track.hits === 1 ? 2 : 0.8) * sideOfBox(expected) + 2;
  const alike = Math.max(boxArea(expected), boxArea(blob)) < 3 * Math.min(boxArea(expected), boxArea(blob));
  return alike ? 1 - distance(centreOf(expected), centreOf(blob)) / reach : 0;
}

/** Each pixel goes to the box that it is most nearly in the middle of. */
function divided(runs: readonly Run[], boxes: readonly Box[]): Run[][] {
  const parts = boxes.map((): Run[] => []);
  const centres = boxes.map(centreOf);
  for (const { y, x0, x1 } of runs) {
    for (let x = x0, start = x0, owner = 0; x < x1; x++) {
      let best = 0;
      let least = Infinity;
      for (let i = 0; i < boxes.length; i++) {
        const box = boxes[i];
        const gap =
          ((x + 0.5 - centres[i][0]) / (box.x1 - box.x0)) ** 2 + ((y + 0.5 - centres[i][1]) / (box.y1 - box.y0)) ** 2;
        if (gap >= least) continue;
        least = gap;
        best = i;
      }
      if (best !== owner && x > start) {
        addRun(parts[owner], y, start, x);
        start = x;
      }
      owner = best;
      if (x + 1 === x1) addRun(parts[owner], y, start, x1);
    }
  }
  return parts;
}

/** The box of its own size, as near to the expected place as the blob allows. */
function keptWithin(box: Box, blob: Box): Box {
  const push = (low: number, high: number): number =>
    low > 0 && high < 0 ? (low + high) / 2 : Math.max(0, low) + Math.min(0, high);
  return common(moved(box, push(blob.x0 - box.x0, blob.x1 - box.x1), push(blob.y0 - box.y0, blob.y1 - box.y1)), blob);
}

function see(
  track: Track,
  runs: readonly Run[],
  box: Box,
  seconds: number,
  trust: number,
  settings: TrackSettings,
): void {
  const [from, to] = [centreOf(track.box), centreOf(box)];
  const share = track.hits === 1 ? 1 : trust * AGILITY;
  const speed = (axis: number): number =>
    track.velocity[axis] + share * ((to[axis] - from[axis]) / (seconds + track.hiddenSeconds) - track.velocity[axis]);
  Object.assign(track, {
    runs,
    box,
    velocity: [speed(0), speed(1)],
    hits: track.hits + 1,
    misses: 0,
    hiddenSeconds: 0,
  });
  const area = areaOf(runs);
  const large = area >= SMALL.area && area >= SMALL.thickness * Math.max(box.x1 - box.x0, box.y1 - box.y0);
  const lasting = track.age >= SMALL.seconds && overlapOf(track.origin, box) > SMALL.steadiness;
  const real =
    ((large || lasting) && (!track.doubtful || track.age > DOUBT_SECONDS)) ||
    travelOf(track.origin, box) >= Math.max(SMALL.travel, 0.2 * sideOfBox(box));
  track.confirmed ||= real && track.hits >= settings.confirmFrames;
}

/** `seconds`, since the last frame, is above 0. Returns the tracks that have ended. */
export function follow(
  tracker: Tracker,
  { blobs, doubtful }: Pick<Sighting, 'blobs' | 'doubtful'>,
  seconds: number,
  settings: TrackSettings,
): Track[] {
  const { tracks } = tracker;
  const boxes = blobs.map(boxOf);
  const expected = new Map(
    tracks.map((own) => [
      own,
      moved(own.box, own.velocity[0] * (seconds + own.hiddenSeconds), own.velocity[1] * (seconds + own.hiddenSeconds)),
    ]),
  );
  const expectedOf = (track: Track): Box => expected.get(track) as Box;
  const claims = blobs.map((): Track[] => []);
  for (const track of tracks) {
    const fits = boxes.map((box) => fitOf(track, expectedOf(track), box));
    const best = argMax(fits);
    if (fits[best] > 0) claims[best].push(track);
    Object.assign(track, { runs: [], age: track.age + seconds });
  }
  const wholes = [...blobs];
  const unclaimed = [...blobs.keys()].filter((blob) => {
    if (claims[blob].length > 0) return false;
    const host = claims.findIndex(
      ([track], other) =>
        track?.confirmed &&
        boxArea(common(grown(expectedOf(track), 2), boxes[blob])) >= FRAGMENT.inside * boxArea(boxes[blob]) &&
        boxArea(common(grown(boxes[other], 2 + FRAGMENT.gap * sideOfBox(track.box)), boxes[blob])) > 0,
    );
    if (host >= 0) wholes[host] = joined([...wholes[host], ...blobs[blob]]);
    return host < 0;
  });

  const absorbed = new Set<Track>();
  for (const [blob, rivals] of claims.entries()) {
    if (rivals.length === 0) continue;
    const box = boxOf(wholes[blob]);
    const rank = (track: Track): number =>
      Number(track.confirmed) + fitOf(track, expectedOf(track), box) + Math.min(track.age, 1);
    const [first, ...others] = rivals.sort((a, b) => rank(b) - rank(a));
    const touching = others.filter((own) => fitOf(own, expectedOf(own), box) > 1 && own.misses === 0);
    const sharing = [
      first,
      ...touching.filter(
        (own) => own.confirmed && own.age >= YOUNG_SECONDS && own.sharedSeconds < settings.joinSeconds,
      ),
    ];
    for (const own of touching) if (!sharing.includes(own)) absorbed.add(own);
    if (sharing.length === 1) {
      // A box that has just lost or gained a companion has not moved as its centre has.
      see(first, wholes[blob], box, seconds, first.sharedSeconds > 0 || touching.length > 0 ? 0 : 1, settings);
      first.sharedSeconds = 0;
      continue;
    }
    const kept = sharing.map((own) => keptWithin(expectedOf(own), box));
    for (const [i, runs] of divided(wholes[blob], kept).entries()) {
      if (runs.length === 0) continue;
      const [to, from] = [centreOf(boxOf(runs)), centreOf(kept[i])];
      see(sharing[i], runs, moved(kept[i], (to[0] - from[0]) / 2, (to[1] - from[1]) / 2), seconds, 0.25, settings);
      sharing[i].sharedSeconds += seconds;
    }
  }

  for (const track of tracks.filter(({ runs }) => runs.length === 0)) {
    Object.assign(track, { misses: track.misses + 1, hiddenSeconds: track.hiddenSeconds + seconds });
  }
  const isOver = (track: Track): boolean =>
    absorbed.has(track) ||
    (track.confirmed ? track.misses > 1 && track.hiddenSeconds > settings.lostSeconds : track.misses > 0);
  const born = unclaimed.map((blob): Track => {
    const counts = { hits: 1, misses: 0, age: 0, hiddenSeconds: 0, sharedSeconds: 0 };
    const box = boxes[blob];
    return {
      id: tracker.nextId++,
      origin: box,
      doubtful,
      box,
      velocity: [0, 0],
      runs: blobs[blob],
      confirmed: settings.confirmFrames === 1,
      ...counts,
    };
  });
  tracker.tracks = [...tracks.filter((track) => !isOver(track)), ...born];
  return tracks.filter(isOver);
}
