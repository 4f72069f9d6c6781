// Edges to a fraction of a pixel (Cumani 1991, Sec. 6). An edge is where the contrast is extreme along
// its own direction n, that is where
//
//   slope = 2 (f_n . f_nn)        (Eq. 9)
//
// is zero. The slope changes sign with n, and n has no sign of its own, so each square of four pixels
// is first oriented for itself. One that can't be holds a point with no direction, and gives no edge.
import type { Bands } from '../picture/bands.js';

/** The contrast at one pixel. `nx`, `ny` is its direction, with y down. */
export interface Contrast {
  /** The larger and the smaller eigenvalue: squared contrast across the edge and along it. */
  readonly most: number;
  readonly least: number;
  readonly nx: number;
  readonly ny: number;
  readonly slope: number;
}

/** A piece of edge within one square. Pixel centres are at whole numbers. */
export interface Edgel {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
  readonly contrast: number;
  /** False for a valley of contrast between two edges. */
  readonly maximum: boolean;
}

/** A square's corners, in the order of travel. */
const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
] as const;

/** By the 3x3 least-squares masks of App. A.3, so not on the image's rim. The paper misprints that of fxy. */
export function contrastAt({ values, width, height, count }: Bands, x: number, y: number): Contrast {
  const bands = Array.from({ length: count }, (_, band) => {
    const at = (dx: number, dy: number): number => values[(band * height + y + dy) * width + x + dx];
    const column = (dx: number): number => at(dx, -1) + at(dx, 0) + at(dx, 1);
    const row = (dy: number): number => at(-1, dy) + at(0, dy) + at(1, dy);
    return {
      fx: (column(1) - column(-1)) / 6,
      fy: (row(1) - row(-1)) / 6,
      fxx: (column(1) - 2 * column(0) + column(-1)) / 3,
      fyy: (row(1) - 2 * row(0) + row(-1)) / 3,
      fxy: (at(1, 1) - at(-1, 1) - at(1, -1) + at(-1, -1)) / 4,
    };
  });
  const sum = (term: (band: (typeof bands)[number]) => number): number =>
    bands.reduce((total, band) => total + term(band), 0);
  const e = sum(({ fx }) => fx * fx);
  const f = sum(({ fx, fy }) => fx * fy);
  const g = sum(({ fy }) => fy * fy);
  const spread = Math.hypot(e - g, 2 * f);
  // Eq. 8. The plain arctangent of Eq. 5 gives the wrong axis when E < G.
  const angle = Math.atan2(2 * f, e - g) / 2;
  const nx = Math.cos(angle);
  const ny = Math.sin(angle);
  const slope =
    2 * sum(({ fx, fy, fxx, fxy, fyy }) => (fx * nx + fy * ny) * (fxx * nx * nx + 2 * fxy * nx * ny + fyy * ny * ny));
  return { most: (e + g + spread) / 2, least: (e + g - spread) / 2, nx, ny, slope };
}

export function reversed(corner: Contrast): Contrast {
  return { ...corner, nx: -corner.nx, ny: -corner.ny, slope: -corner.slope };
}

/** Step A2: the corners with no turn of over a right angle between them, or undefined if there is no such choice. */
export function oriented(corners: readonly Contrast[]): Contrast[] | undefined {
  const agree = (a: Contrast, b: Contrast): boolean => a.nx * b.nx + a.ny * b.ny >= 0;
  const out = [corners[0]];
  for (const corner of corners.slice(1)) out.push(agree(out[out.length - 1], corner) ? corner : reversed(corner));
  return agree(out[3], out[0]) ? out : undefined;
}

/** A slope of exactly 0 takes its side from n, so that squares that orient n oppositely still agree. */
function rising({ slope, nx, ny }: Contrast): boolean {
  return (slope || nx || ny) > 0;
}

/** Step A3: the zeros of the bilinear slope (Eq. 16) in the square whose first corner is at x, y. */
export function edgelsIn(square: readonly Contrast[], x: number, y: number): Edgel[] {
  const corners = oriented(square);
  if (!corners) return [];
  const crossings = CORNERS.flatMap(([u, v], side) => {
    const [a, b] = [corners[side], corners[(side + 1) % 4]];
    if (rising(a) === rising(b)) return [];
    const share = a.slope === b.slope ? 0.5 : a.slope / (a.slope - b.slope);
    const [nextU, nextV] = CORNERS[(side + 1) % 4];
    const contrast = Math.sqrt(a.most + share * (b.most - a.most));
    return [{ u: u + share * (nextU - u), v: v + share * (nextV - v), contrast }];
  });
  const [a, b, c, d] = corners.map(({ slope }) => slope);
  // With four crossings, the two corners that differ from the saddle are each cut off.
  if (crossings.length === 4 && a * c < b * d) crossings.push(...crossings.splice(0, 1));
  const nx = corners.reduce((sum, corner) => sum + corner.nx, 0);
  const ny = corners.reduce((sum, corner) => sum + corner.ny, 0);
  return Array.from({ length: crossings.length / 2 }, (_, pair) => {
    const [from, to] = crossings.slice(2 * pair);
    const u = (from.u + to.u) / 2;
    const v = (from.v + to.v) / 2;
    const alongN = nx * ((1 - v) * (b - a) + v * (c - d)) + ny * ((1 - u) * (d - a) + u * (c - b));
    const contrast = (from.contrast + to.contrast) / 2;
    return { x0: x + from.u, y0: y + from.v, x1: x + to.u, y1: y + to.v, contrast, maximum: alongN < 0 };
  });
}

/** The edgels of an image that is already smooth. `contrast` is its contrast; squares below `least` are skipped. */
export function findEdgels(image: Bands, contrast: Float32Array, least: number): Edgel[] {
  const { width, height } = image;
  const known = new Map<number, Contrast>();
  const cornerAt = (x: number, y: number): Contrast => {
    const corner = known.get(y * width + x) ?? contrastAt(image, x, y);
    known.set(y * width + x, corner);
    return corner;
  };
  const edgels: Edgel[] = [];
  for (let y = 1; y + 2 < height; y++) {
    for (let x = 1, i = y * width + 1; x + 2 < width; x++, i++) {
      if (Math.max(contrast[i], contrast[i + 1], contrast[i + width], contrast[i + width + 1]) <= least) continue;
      edgels.push(
        ...edgelsIn(
          CORNERS.map(([u, v]) => cornerAt(x + u, y + v)),
          x,
          y,
        ),
      );
    }
  }
  return edgels;
}
