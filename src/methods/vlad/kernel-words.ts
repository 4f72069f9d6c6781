// A codebook in a kernel's feature space (Harandi, Salzmann and Porikli 2016, Sec. 2.2-2.3). A word is the mean
// of its members there, so k(x, c) is the mean of k(x, t) over them, and a descriptor's word has the least
//
//   k(c, c) - 2 k(x, c)        Eq. 3
//
// Departures, since the cost grows with the members: a word keeps only so many, and a descriptor is compared
// only with the few words whose members' plain mean is nearest to it.
import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { membersOf } from '../graph/grouping.js';
import { type Pairwise, tableOf } from '../manifolds/distances.js';
import { nearestCentres } from '../maths/k-means.js';
import { asRow, dotRows, mixRows, pickRows, rowsOf, sliceRows, squaredLengths, stack } from '../maths/matrix.js';
import { sum } from '../maths/vector.js';
import { type Learning, type Parameters, parameter } from '../parameters.js';
import { reusedArrays } from '../workspace.js';
import { basisOf } from './basis.js';

const ROUNDS = 3;
/** Kernel k-means chooses the members from so many times their number. */
const POOL = 4;

export interface Placed {
  readonly lifted: Matrix;
  /** For each word, its points, */
  readonly rows: number[][];
  /** and their summed kernel values against each of its members. */
  readonly totals: Float32Array[];
}

export interface KernelWords {
  readonly kernel: Pairwise;
  /** For each word, k(c, t) for each member t. */
  readonly centres: readonly Float32Array[];
  place(points: Matrix): Placed;
}

const evenShares = (count: number): Float32Array => new Float32Array(count).fill(1 / count);

/** For each centre, the points that have it among their `count` nearest. */
function shortlists(centres: Matrix, count: number): (points: Matrix) => number[][] {
  const halves = squaredLengths(centres).map((length) => -length / 2);
  return (points) => {
    const lists = Array.from(halves, (): number[] => []);
    const nearness = reusedArrays('nearness', Float32Array, points.rows * centres.rows);
    kernels().multiply(points, centres, halves, nearness);
    for (let i = 0; i < points.rows; i++) {
      const first = i * centres.rows;
      for (let turn = Math.min(count, centres.rows); turn > 0; turn--) {
        let best = first;
        for (let at = first + 1; at < first + centres.rows; at++) if (nearness[at] > nearness[best]) best = at;
        lists[best - first].push(i);
        nearness[best] = -Infinity;
      }
    }
    return lists;
  };
}

/** Valid until the next call. */
function gathered({ values, columns }: Matrix, rows: readonly number[]): Matrix {
  const out = reusedArrays('gathered', Float32Array, rows.length * columns);
  for (let i = 0; i < rows.length; i++)
    out.set(values.subarray(rows[i] * columns, (rows[i] + 1) * columns), i * columns);
  return { values: out, rows: rows.length, columns };
}

function kernelWords(members: readonly Matrix[], kernel: Pairwise, shortlist: number): KernelWords {
  const candidatesFor = shortlists(stack(members.map((own) => mixRows(own, evenShares(own.rows)))), shortlist);
  const words = members.map((own) => {
    const [lifted, shares] = [kernel.lift(own), evenShares(own.rows)];
    const centre = dotRows(tableOf(kernel, lifted, lifted), shares);
    return { compare: kernel.against(lifted), shares, centre, length: sum(centre) / own.rows };
  });
  const widest = Math.max(...members.map(({ rows }) => rows));
  return {
    kernel,
    centres: words.map(({ centre }) => centre),
    place(points): Placed {
      const lifted = kernel.lift(points);
      const candidates = candidatesFor(points);
      let room = reusedArrays('likeness', Float32Array, sum(candidates.map(({ length }) => length)) * widest);
      const least = new Float32Array(points.rows).fill(Infinity);
      const best = new Int32Array(points.rows);
      const tables = words.map(({ compare, shares, length }, word) => {
        const own = candidates[word];
        const table = {
          values: room.subarray(0, own.length * shares.length),
          rows: own.length,
          columns: shares.length,
        };
        room = room.subarray(table.values.length);
        compare(gathered(lifted, own), table.values);
        const likeness = dotRows(table, shares);
        for (let i = 0; i < own.length; i++) {
          if (length - 2 * likeness[i] >= least[own[i]]) continue;
          least[own[i]] = length - 2 * likeness[i];
          best[own[i]] = word;
        }
        return table;
      });
      return {
        lifted,
        rows: candidates.map((own, word) => own.filter((row) => best[row] === word)),
        totals: tables.map((table, word) =>
          mixRows(table, new Float32Array(candidates[word].map((row) => Number(best[row] === word)))),
        ),
      };
    },
  };
}

export interface WordOptions {
  readonly members: number;
  readonly rank: number;
  readonly shortlist: number;
}

/** Kernel k-means, from the clusters of `start`. The points are in random order. A word that loses all its points keeps its members. */
export function trainKernelWords(
  points: Matrix,
  start: Matrix,
  kernel: Pairwise,
  { members: most, rank, shortlist }: WordOptions,
  { progress }: Learning,
): Parameters {
  const pool = sliceRows(points, 0, POOL * most * start.rows);
  const renewed = (rows: readonly number[][], before: readonly Matrix[]): Matrix[] =>
    rows.map((own, word) => (own.length > 0 ? pickRows(pool, own.slice(0, most)) : before[word]));
  let members = renewed(
    membersOf({ labels: nearestCentres(pool, start), count: start.rows }),
    rowsOf(start).map(asRow),
  );
  for (let round = 0; round < ROUNDS; round++) {
    progress('kernel words', round / ROUNDS);
    members = renewed(kernelWords(members, kernel, shortlist).place(pool).rows, members);
  }
  const bases = members.map(kernel.lift).map((own) => basisOf(tableOf(kernel, own, own), Math.min(rank, most)));
  return {
    'words.members': stack(members.flatMap(rowsOf)),
    'words.bases': stack(bases.flatMap(rowsOf)),
    'words.sizes': asRow(Float32Array.from(members, ({ rows }) => rows)),
    'words.shortlist': asRow(Float32Array.of(shortlist)),
  };
}

export interface WordSpaces extends KernelWords {
  /** Values in a descriptor, and in a word's block. */
  readonly dims: number;
  readonly rank: number;
  /** From kernel values against each word's members to coordinates in their span: a row for each word (Eq. 6). */
  coordinates(totals: readonly Float32Array[]): Matrix;
}

export function wordSpacesOf(parameters: Parameters, kernel: Pairwise): WordSpaces {
  const [members, bases] = ['words.members', 'words.bases'].map((name) => {
    let first = 0;
    return Array.from(parameter(parameters, 'words.sizes').values, (size) => {
      first += size;
      return sliceRows(parameter(parameters, name), first - size, first);
    });
  });
  return {
    ...kernelWords(members, kernel, parameter(parameters, 'words.shortlist').values[0]),
    dims: members[0].columns,
    rank: bases[0].columns,
    coordinates: (totals) => stack(bases.map((basis, word) => mixRows(basis, totals[word]))),
  };
}
