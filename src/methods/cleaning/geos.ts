// GeoS (Criminisi, Sharp and Blake 2008). From a soft mask M, D(M) is the geodesic distance from where M
// is low (Eq. 9). With D_s = D(M) - D(1 - M), a pair of radii gives the proposal
//
//   D([D_s >= -theta_e]) - D([D_s <= theta_d]) + theta_d - theta_e > 0        (Eqs. 4, 6, 7)
//
// in which specks smaller than theta_d and holes smaller than theta_e are gone. The proposal with the least
// energy (Eqs. 8 and 10) wins. The paper's pairwise term has the wrong sign, and its first test lacks the equality.
// Not built: larger scan kernels, and the form for volumes.
import { kernels } from '../../kernels/load.js';
import { type Bands, FIELDS, type Matrix } from '../../kernels/types.js';
import { sum } from '../maths/vector.js';
import { blurred } from '../picture/bands.js';
import { reusedArrays } from '../workspace.js';

export interface Field {
  /** Each pixel's log-odds of foreground. */
  readonly odds: Matrix;
  /** The picture whose edges the mask should follow. */
  readonly guide: Matrix;
}

export interface Model {
  /** Pixels of distance for one level of the guide. */
  readonly gamma: number;
  /** Pixels of distance from a sure foreground to a sure background. It must be above the radii. */
  readonly nu: number;
  /** Log-odds are divided by this to make the soft mask. The paper's 5 suits odds that are not bounded. */
  readonly mu: number;
  /** Departure: where single pixels say little, proposals are made from a field that is blurred by this sigma. */
  readonly blur?: number;
  /** A pair of neighbours with different labels costs lambda exp(-|difference| / eta). */
  readonly lambda: number;
  readonly eta: number;
  /** Any further cost of the foreground's share of the pixels. */
  global?(share: number): number;
}

export interface Proposal {
  readonly specks: number;
  readonly holes: number;
  readonly mask: Uint8Array;
  readonly energy: number;
}

/** Valid until the next call. */
export function costsOf(guide: Matrix, gamma: number): Bands {
  const values = reusedArrays('step costs', Float32Array, 4 * guide.values.length);
  kernels().stepCosts(guide, gamma, values);
  return { values, width: guide.columns, height: guide.rows, count: 4 };
}

/** D_s. Valid until the next call. */
export function signedDistances(odds: Float32Array, costs: Bands, { mu, nu }: Pick<Model, 'mu' | 'nu'>): Float32Array {
  const signed = reusedArrays('signed', Float32Array, odds.length);
  kernels().signedDistances(odds, costs, mu, nu, signed);
  return signed;
}

/** The distances from the sure foreground for two theta_d, and then from the sure background for two theta_e. */
export function sureDistances(
  signed: Float32Array,
  costs: Bands,
  [d0, d1]: readonly number[],
  [e0, e1]: readonly number[],
  fields: Float32Array,
): Float32Array {
  kernels().seedFields(signed, Float32Array.of(d0, d1, e0, e1), fields);
  kernels().geodesicScan(costs, 1, fields);
  return fields;
}

/** Up to a constant. */
export function energyOf(mask: Uint8Array, { odds, guide }: Field, { lambda, eta, global }: Model): number {
  return kernels().maskEnergy(mask, odds, guide.values, lambda, eta) + (global?.(sum(mask) / mask.length) ?? 0);
}

/** One for each pair of radii, from transforms that they share. Their masks are valid until the next call. */
export function proposalsFor(
  field: Field,
  model: Model,
  specks: readonly number[],
  holes: readonly number[],
): Proposal[] {
  const [odds, guide] = [field.odds, field.guide].map((own) => (model.blur ? blurred(own, model.blur) : own));
  const costs = costsOf(guide, model.gamma);
  const signed = signedDistances(odds.values, costs, model);
  const batches = Array.from({ length: Math.ceil(Math.max(specks.length, holes.length) / 2) }, (_, batch) =>
    sureDistances(
      signed,
      costs,
      specks.slice(2 * batch),
      holes.slice(2 * batch),
      reusedArrays(`sure ${batch}`, Float32Array, FIELDS * signed.length),
    ),
  );
  return specks.flatMap((speck, d) =>
    holes.map((hole, e) => {
      const mask = reusedArrays(`proposal ${d} ${e}`, Uint8Array, signed.length);
      const [inside, outside] = [
        { fields: batches[d >> 1], field: d & 1 },
        { fields: batches[e >> 1], field: 2 + (e & 1) },
      ];
      kernels().proposeMask(inside, outside, signed, speck - hole, mask);
      return { specks: speck, holes: hole, mask, energy: energyOf(mask, field, model) };
    }),
  );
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
