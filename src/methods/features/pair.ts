// Two features at the same places, for the heads that multiply one by the other. Each descriptor of the first
// is followed by the nearest one of the second. Motion is given only where something moves, so where none is
// near, that part is zeros.
import type { z } from 'zod';
import { UsageError } from '../../errors.js';
import type { Descriptors } from '../descriptors.js';
import type { Picture } from '../picture/frame.js';
import { type Choice, choiceSchema, choose, defineMethod, type Method, type Slot } from '../slot.js';
import { freshArrays, reusedArrays, type Workspace } from '../workspace.js';
import type { External, Features, Timeline } from './features.js';

/** As a share of the frame. */
const MOTION_REACH = 0.04;

/** For each of `places`, the nearest of `others` within `reach`, or -1. Both are x and y from 0 to 1. */
export function nearestPlaces(places: Float32Array, others: Float32Array, reach: number): Int32Array {
  const side = Math.max(1, Math.ceil(Math.sqrt(others.length / 2)));
  const cellOf = (place: number): number => Math.min(Math.max(Math.floor(place * side), 0), side - 1);
  const [latest, earlier] = [new Int32Array(side * side).fill(-1), new Int32Array(others.length / 2)];
  for (let j = earlier.length - 1; j >= 0; j--) {
    const cell = cellOf(others[2 * j + 1]) * side + cellOf(others[2 * j]);
    earlier[j] = latest[cell];
    latest[cell] = j;
  }
  const nearest = new Int32Array(places.length / 2).fill(-1);
  for (let i = 0; i < nearest.length; i++) {
    const x = places[2 * i];
    const y = places[2 * i + 1];
    let least = reach * reach;
    // The square that is searched grows until all outside it is too far.
    for (let radius = 0.5 / side; ; radius *= 2) {
      for (let row = cellOf(y - radius); row <= cellOf(y + radius); row++) {
        for (let column = cellOf(x - radius); column <= cellOf(x + radius); column++) {
          for (let j = latest[row * side + column]; j >= 0; j = earlier[j]) {
            const gap = (others[2 * j] - x) ** 2 + (others[2 * j + 1] - y) ** 2;
            if (gap >= least) continue;
            least = gap;
            nearest[i] = j;
          }
        }
      }
      if (radius * radius >= least || radius >= 1) break;
    }
  }
  return nearest;
}

function joined(first: Descriptors, second: Descriptors, reach: number, workspace: Workspace): Descriptors {
  const dims = first.dims + second.dims;
  const values = workspace('paired', Float32Array, first.count * dims);
  const nearest = nearestPlaces(first.positions, second.positions, reach);
  for (let i = 0; i < first.count; i++) {
    values.set(first.values.subarray(i * first.dims, (i + 1) * first.dims), i * dims);
    if (nearest[i] < 0) values.fill(0, i * dims + first.dims, (i + 1) * dims);
    else
      values.set(
        second.values.subarray(nearest[i] * second.dims, (nearest[i] + 1) * second.dims),
        i * dims + first.dims,
      );
  }
  return { ...first, values, dims };
}

/** The two may ask for arrays of the same name. */
const describeAs = (name: string, features: Features, picture: Picture): Descriptors =>
  features.describe(picture, (purpose, Kind, length) => reusedArrays(`${name} ${purpose}`, Kind, length));

interface Part {
  readonly choice: Choice | undefined;
  readonly features: Features;
}

function externalOf(first: Part, second: Part): External | undefined {
  const parts = [first, second];
  if (!parts.some(({ features }) => features.external)) return undefined;
  const named = (of: (part: Part) => unknown): Record<string, unknown> => ({ first: of(first), second: of(second) });
  return {
    pin: () => ({ method: 'pair', ...named(({ choice, features }) => features.external?.pin() ?? choice) }),
    identity: named(({ choice, features }) => features.external?.identity ?? choice),
    warnings: parts.flatMap(({ features }) => features.external?.warnings ?? []),
  };
}

function paired(firstPart: Part, secondPart: Part): Features {
  const [first, second] = [firstPart.features, secondPart.features];
  if (first.timeline)
    throw new UsageError('features.first must describe single frames; give motion as features.second');
  if (second.timeline?.needs === 'sound')
    throw new UsageError("sound has no place in the frame, so it can't be paired; give it a channel of its own");
  const moving = second.timeline;
  const timeline: Timeline | undefined = moving && {
    ...moving,
    step(state, frame, sampled): Descriptors | undefined {
      const motion = moving.step(state, frame, sampled);
      return motion && joined(describeAs('first', first, frame), motion, MOTION_REACH, freshArrays);
    },
  };
  return {
    get dims(): number {
      return first.dims + second.dims;
    },
    get form(): Features['form'] {
      return { split: first.dims };
    },
    describe: (picture, workspace) =>
      joined(
        describeAs('first', first, picture),
        describeAs('second', second, picture),
        moving ? MOTION_REACH : Infinity,
        workspace,
      ),
    timeline,
    external: externalOf(firstPart, secondPart),
  };
}

/** `usual` is the second feature unless another is named. */
export function pairOf(methods: readonly Method<Features>[], usual: Method<Features>): Method<Features> {
  const slotFor = (key: string, own: readonly Method<Features>[]): Slot<Features> => ({
    key: `features.${key}`,
    summary: '',
    methods: own,
  });
  const [firstSlot, secondSlot] = [
    slotFor('first', methods),
    slotFor('second', [usual, ...methods.filter((own) => own !== usual)]),
  ];
  const part = (slot: Slot<Features>, text: string): z.ZodType<Choice | undefined> =>
    (choiceSchema(slot) as z.ZodPrefault<z.ZodType<Choice>>).unwrap().optional().describe(text);
  return defineMethod({
    name: 'pair',
    summary: 'two features at the same places, which `compact-bilinear` fuses',
    options: {
      first: part(firstSlot, `A section like \`features\`, which gives the places. By default \`${methods[0].name}\`.`),
      second: part(secondSlot, `Another, which may be motion. By default \`${usual.name}\`.`),
    },
    suits: { encode: { method: 'compact-bilinear' } },
    create: ({ first, second }): Features =>
      paired(
        { choice: first, features: choose(firstSlot, first) },
        { choice: second, features: choose(secondSlot, second) },
      ),
  });
}
