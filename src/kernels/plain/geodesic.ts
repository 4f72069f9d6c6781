import type { Box, Field, GeodesicFilters, GeodesicModel, Matrix, Proposals } from '../types.js';
import { blur } from './filters.js';

const FAR = 1e6;

/** The steps to the west, north-west, north and north-east: how far back each leads, and the column that it can't leave. */
const stepsFor = (width: number): { back: number; edge: number; squaredLength: number }[] => [
  { back: 1, edge: 0, squaredLength: 1 },
  { back: width + 1, edge: 0, squaredLength: 2 },
  { back: width, edge: -1, squaredLength: 1 },
  { back: width - 1, edge: width - 1, squaredLength: 2 },
];

/** Lowers the distances along the steps, in place, by one scan forward and one back. */
export function scan(distances: Float32Array, { values, columns }: Matrix, gamma: number): Float32Array {
  const steps = stepsFor(columns);
  for (const way of [1, -1]) {
    for (let done = 0, at = way > 0 ? 0 : values.length - 1; done < values.length; done++, at += way) {
      for (const { back, edge, squaredLength } of steps) {
        const other = at - way * back;
        if (done < back || Math.max(at, other) % columns === edge) continue;
        const cost = Math.sqrt(squaredLength + (gamma * (values[at] - values[other])) ** 2);
        distances[at] = Math.min(distances[at], distances[other] + cost);
      }
    }
  }
  return distances;
}

/** The distance from where logistic(odds / mu) is low, less that from where it is high. */
export function signedDistances({ odds, guide }: Field, { gamma, mu, nu }: GeodesicModel): Float32Array {
  const soft = odds.values.map((own) => {
    const z = Math.max(-4, Math.min(4, own / mu));
    return nu * (0.5 + z * (0.25 - Math.abs(z) / 32));
  });
  const opposite = soft.map((own) => nu - own);
  const fromHigh = scan(opposite, guide, gamma);
  return scan(soft, guide, gamma).map((fromLow, i) => fromLow - fromHigh[i]);
}

/** Above 0 in the filtered mask. Where nothing is sure, it is the signed distance itself. */
export function filtered(
  signed: Float32Array,
  guide: Matrix,
  gamma: number,
  specks: number,
  holes: number,
): Float32Array {
  const fromSure = (sign: number, radius: number): Float32Array =>
    scan(
      signed.map((own) => (sign * own > radius ? 0 : FAR)),
      guide,
      gamma,
    );
  const [inside, outside] = [fromSure(1, specks), fromSure(-1, holes)];
  return signed.map((own, i) =>
    Math.min(inside[i], outside[i]) >= FAR ? own : outside[i] - inside[i] + specks - holes,
  );
}

export function energyOf(
  mask: Uint8Array,
  { odds, guide: { values, columns } }: Field,
  { lambda, eta }: GeodesicModel,
): number {
  let energy = 0;
  for (let i = 0; i < mask.length; i++) energy -= mask[i] * odds.values[i];
  for (const { back, edge } of stepsFor(columns)) {
    for (let i = back; i < mask.length; i++) {
      if (mask[i] !== mask[i - back] && i % columns !== edge)
        energy += lambda * Math.exp(-Math.abs(values[i] - values[i - back]) / eta);
    }
  }
  return energy;
}

function cropped({ values, columns }: Matrix, { x0, y0, x1, y1 }: Box): Matrix {
  const out = { values: new Float32Array((x1 - x0) * (y1 - y0)), rows: y1 - y0, columns: x1 - x0 };
  for (let y = y0; y < y1; y++)
    out.values.set(values.subarray(y * columns + x0, y * columns + x1), (y - y0) * out.columns);
  return out;
}

function blurred(image: Matrix, bell: Float32Array): Matrix {
  const values = new Float32Array(image.values.length);
  blur(image, { values: bell, rows: 1, columns: bell.length }, values);
  return { ...image, values };
}

export function proposeMasks(whole: Field, window: Box, filters: GeodesicFilters, out: Proposals): void {
  const field = { odds: cropped(whole.odds, window), guide: cropped(whole.guide, window) };
  const smooth = { odds: blurred(field.odds, filters.bell), guide: blurred(field.guide, filters.bell) };
  const signed = signedDistances(smooth, filters);
  let place = 0;
  for (const specks of filters.specks) {
    for (const holes of filters.holes) {
      const mask = Uint8Array.from(filtered(signed, smooth.guide, filters.gamma, specks, holes), (own) =>
        Number(own > 0),
      );
      out.masks.set(mask, place * mask.length);
      out.energies[place++] = energyOf(mask, field, filters);
    }
  }
}
