// Subspaces as vectors: the logarithm map at the span of the first axes (Edelman, Arias and Smith 1998).
// A vector's length is the root of the summed squared angles to that span. Bases are lists of rows.
import { spectrumOf } from '../maths/eigen.js';
import { concatenate, dot, indices, normalise } from '../maths/vector.js';

type Rows = readonly Float32Array[];

/** Below this cosine, a direction is at right angles to the first axes. */
const LEAST_COSINE = 1e-3;

function mixed(rows: Rows, shares: ArrayLike<number>): Float32Array {
  const total = new Float32Array(rows[0].length);
  for (let i = 0; i < rows.length; i++) for (let d = 0; d < total.length; d++) total[d] += shares[i] * rows[i][d];
  return total;
}

/** The left singular vectors of the rows, strongest first. */
function principalMixes(rows: Rows): Float32Array[] {
  const size = rows.length;
  const gram = new Float64Array(size * size);
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) gram[i * size + j] = dot(rows[i], rows[j]);
  const { vectors } = spectrumOf(gram);
  return indices(size).map((i) => new Float32Array(vectors.subarray(i * size, (i + 1) * size)));
}

/** By Gram-Schmidt. A row with less than `least` of its own gives way to the first axis that is still free. */
function orthonormal(rows: Rows, least: number): Float32Array[] {
  const basis: Float32Array[] = [];
  const rest = (row: Float32Array): Float32Array => mixed([row, ...basis], [1, ...basis.map((own) => -dot(own, row))]);
  for (const row of rows) {
    let own = rest(row);
    // Some axis has at least this much left, since the basis does not fill the space.
    for (let axis = 0; dot(own, own) <= (axis ? 0.5 / rows.length : least * least); axis++) {
      own = rest(new Float32Array(row.length).fill(1, axis, axis + 1));
    }
    basis.push(normalise(own));
  }
  return basis;
}

/** A basis of the `rank` strongest directions. Those with a singular value below `floor` are noise, and are replaced. */
export function dominantSubspace(rows: Rows, rank: number, floor: number): Float32Array[] {
  const strongest = principalMixes(rows).slice(0, rank);
  return orthonormal(
    strongest.map((shares) => mixed(rows, shares)),
    floor,
  );
}

/** rank (size - rank) values, whichever basis of the subspace is given. */
export function flattenSubspace(basis: Rows): Float32Array {
  const rank = basis.length;
  const turned = principalMixes(basis.map((row) => row.subarray(0, rank))).map((shares) => mixed(basis, shares));
  const heads = turned.map((row) => row.subarray(0, rank));
  const tails = turned.map((row) => row.subarray(rank));
  const within = orthonormal(heads, LEAST_COSINE);
  const stretches = tails.map((tail, j) => {
    const sine = Math.sqrt(dot(tail, tail));
    return sine > 0 ? Math.atan2(sine, dot(heads[j], within[j])) / sine : 1;
  });
  return concatenate(
    indices(rank).map((i) =>
      mixed(
        tails,
        within.map((row, j) => row[i] * stretches[j]),
      ),
    ),
  );
}

/** A basis of the subspace that was flattened, end to end. */
export function subspaceAt(flat: Float32Array, rank: number): Float32Array {
  const width = flat.length / rank;
  const rows = indices(rank).map((i) => flat.subarray(i * width, (i + 1) * width));
  return concatenate(
    principalMixes(rows).flatMap((shares) => {
      const tail = mixed(rows, shares);
      const angle = Math.sqrt(dot(tail, tail));
      const [cosine, shrink] = [Math.cos(angle), angle > 0 ? Math.sin(angle) / angle : 1];
      return [shares.map((share) => share * cosine), tail.map((value) => value * shrink)];
    }),
  );
}
