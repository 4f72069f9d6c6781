import { type Bands, FAR, FIELDS, type Matrix, type OneField, TILE } from '../types.js';

const BARRED = 1e9;
const stepsFor = (width: number): number[] => [1, width + 1, width, width - 1];

export function stepCosts({ values, columns }: Matrix, gamma: number, out: Float32Array): void {
  for (const [step, back] of stepsFor(columns).entries()) {
    const edge = [0, 0, -1, columns - 1][step];
    for (let i = 0; i < values.length; i++) {
      const inside = i >= back && i % columns !== edge;
      out[step * values.length + i] = inside
        ? Math.sqrt(1 + (step % 2) + (gamma * (values[i] - values[i - back])) ** 2)
        : BARRED;
    }
  }
}

export function geodesicScan({ values: costs, width, height }: Bands, passes: number, fields: Float32Array): void {
  const area = width * height;
  const steps = stepsFor(width);
  for (let scan = 0; scan < 2 * passes; scan++) {
    const way = scan % 2 === 0 ? 1 : -1;
    for (let done = 0, at = way > 0 ? 0 : area - 1; done < area; done++, at += way) {
      for (let step = 0; step < steps.length; step++) {
        const other = at - way * steps[step];
        for (let field = 0; field < FIELDS && done >= steps[step]; field++) {
          const through = fields[FIELDS * other + field] + costs[step * area + Math.max(at, other)];
          fields[FIELDS * at + field] = Math.min(fields[FIELDS * at + field], through);
        }
      }
    }
  }
}

export function signedDistances(odds: Float32Array, costs: Bands, mu: number, nu: number, out: Float32Array): void {
  const fields = new Float32Array(FIELDS * odds.length);
  for (let i = 0; i < odds.length; i++) {
    const z = Math.max(-4, Math.min(4, odds[i] / mu));
    fields[FIELDS * i] = nu * (0.5 + z * (0.25 - Math.abs(z) / 32));
    fields[FIELDS * i + 1] = nu - fields[FIELDS * i];
  }
  geodesicScan(costs, 1, fields);
  for (let i = 0; i < odds.length; i++) out[i] = fields[FIELDS * i] - fields[FIELDS * i + 1];
}

export function seedFields(signed: Float32Array, radii: Float32Array, fields: Float32Array): void {
  for (let i = 0; i < fields.length; i++) {
    const field = i % FIELDS;
    fields[i] = (field < 2 ? 1 : -1) * signed[(i - field) / FIELDS] > radii[field] ? 0 : FAR;
  }
}

export function proposeMask(
  inside: OneField,
  outside: OneField,
  signed: Float32Array,
  lead: number,
  out: Uint8Array,
): void {
  for (let i = 0; i < signed.length; i++) {
    const near = inside.fields[FIELDS * i + inside.field];
    const far = outside.fields[FIELDS * i + outside.field];
    out[i] = Number(Math.min(near, far) >= FAR ? signed[i] > 0 : far - near + lead > 0);
  }
}

export function maskEnergy(
  mask: Uint8Array,
  { values, columns }: Matrix,
  guide: Float32Array,
  lambda: number,
  eta: number,
): number {
  let energy = 0;
  for (let i = 0; i < values.length; i++) energy -= mask[i] * values[i];
  for (const [step, back] of stepsFor(columns).entries()) {
    const edge = [0, 0, -1, columns - 1][step];
    for (let i = back; i < values.length; i++) {
      if (mask[i] !== mask[i - back] && i % columns !== edge)
        energy += lambda * Math.exp(-Math.abs(guide[i] - guide[i - back]) / eta);
    }
  }
  return energy;
}

export function countPositive({ values, columns }: Matrix, out: Uint8Array): void {
  out.fill(0);
  for (let i = 0; i < values.length; i++) {
    if (values[i] > 0)
      out[Math.floor(i / columns / TILE) * Math.ceil(columns / TILE) + Math.floor((i % columns) / TILE)]++;
  }
}

export function warpDistances(query: Float32Array, { values, rows, columns }: Matrix, out: Float32Array): void {
  for (let reference = 0; reference < columns; reference++) {
    const totals = new Float64Array(rows).fill(Infinity);
    for (let i = 0; i < rows; i++) {
      let diagonal = i === 0 ? 0 : Infinity;
      for (let j = 0; j < rows; j++) {
        const above = totals[j];
        totals[j] =
          (values[j * columns + reference] - query[i]) ** 2 +
          Math.min(diagonal, above, j > 0 ? totals[j - 1] : Infinity);
        diagonal = above;
      }
    }
    out[reference] = Math.sqrt(totals[rows - 1]);
  }
}
