// A codebook in a kernel's feature space (Harandi, Salzmann and Porikli 2016, Sec. 2.2-2.3). A word is the mean
// of its members there, so k(x, c) is the mean of k(x, t) over them, and a descriptor's word has the least
//
//   k(c, c) - 2 k(x, c)        Eq. 3
//
// Departures, since the cost grows with the members: a word keeps only so many, and a descriptor is compared
// only with the few words whose members' plain mean is nearest to it.
import type { Matrix } from '../../kernels/types.js';
import { membersOf } from '../graph/grouping.js';
import { type Pairwise, tableOf } from '../manifolds/distances.js';
import { nearestCentres } from '../maths/k-means.js';
import { asRow, dotRows, mixRows, pickRows, rowsOf, sliceRows, stack } from '../maths/matrix.js';
import { nearestNeighbours } from '../maths/neighbours.js';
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

export function kernelWords(members: readonly Matrix[], kernel: Pairwise, shortlist: number): KernelWords {
  const plainMeans = stack(members.map((own) => mixRows(own, evenShares(own.rows))));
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
      const { count, indices } = nearestNeighbours(plainMeans, shortlist, points);
      const candidates = words.map((): number[] => []);
      for (let i = 0; i < indices.length; i++) candidates[indices[i]].push(Math.floor(i / count));
      let room = reusedArrays('likeness', Float32Array, indices.length * widest);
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
        compare(pickRows(lifted, own), table.values);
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
