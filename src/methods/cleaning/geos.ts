// GeoS (Criminisi, Sharp and Blake 2008). From a soft mask M, D(M) is the geodesic distance from where M
// is low (Eq. 9). With D_s = D(M) - D(1 - M), a pair of radii gives the proposal
//
//   D([D_s >= -theta_e]) - D([D_s <= theta_d]) + theta_d - theta_e > 0        (Eqs. 4, 6, 7)
//
// in which specks smaller than theta_d and holes smaller than theta_e are gone. The proposal with the least
// energy (Eqs. 8 and 10) wins. The paper's pairwise term has the wrong sign, and its first test lacks the equality.
// Not built: larger scan kernels, and the form for volumes.
import { kernels } from '../../kernels/load.js';
import type { Box, Field, GeodesicModel } from '../../kernels/types.js';
import { sum } from '../maths/vector.js';
import { bellOf } from '../picture/taps.js';
import { reusedArrays } from '../workspace.js';

export interface Model extends GeodesicModel {
  /** Departure: where single pixels say little, proposals are made from a field that is blurred by this sigma. */
  readonly blur?: number;
  /** Any further cost of the foreground's share of the pixels. */
  global?(share: number): number;
}

export interface Proposal {
  readonly specks: number;
  readonly holes: number;
  readonly mask: Uint8Array;
  /** Up to a constant. */
  readonly energy: number;
}

/** One for each pair of radii, for a window of a field or for all of it. Their masks are valid until the next call. */
export type Proposer = (field: Field, window?: Box) => Proposal[];

export function proposer(
  { blur = 0, global, ...model }: Model,
  specks: readonly number[],
  holes: readonly number[],
): Proposer {
  const filters = { ...model, bell: bellOf(blur), specks: new Float32Array(specks), holes: new Float32Array(holes) };
  const energies = new Float64Array(specks.length * holes.length);
  return (field, window = { x0: 0, y0: 0, x1: field.odds.columns, y1: field.odds.rows }) => {
    const area = (window.x1 - window.x0) * (window.y1 - window.y0);
    const masks = reusedArrays('proposals', Uint8Array, energies.length * area);
    kernels().proposeMasks(field, window, filters, { masks, energies });
    const proposals: Proposal[] = [];
    for (let i = 0; i < energies.length; i++) {
      const mask = masks.subarray(i * area, (i + 1) * area);
      const energy = energies[i] + (global?.(sum(mask) / area) ?? 0);
      proposals.push({ specks: specks[Math.floor(i / holes.length)], holes: holes[i % holes.length], mask, energy });
    }
    return proposals;
  };
}

export const bestOf = (proposals: readonly Proposal[]): Proposal =>
  proposals.reduce((best, own) => (own.energy < best.energy ? own : best));

/** Each pixel's chance of foreground, with the proposals weighted by exp(-energy / temperature). Its variance is p (1 - p). */
export function posteriorOf(proposals: readonly Proposal[], temperature: number): Float32Array {
  const least = bestOf(proposals).energy;
  const weights = proposals.map(({ energy }) => Math.exp((least - energy) / temperature));
  return Float32Array.from(
    proposals[0].mask,
    (_, i) => sum(weights.map((weight, p) => weight * proposals[p].mask[i])) / sum(weights),
  );
}
