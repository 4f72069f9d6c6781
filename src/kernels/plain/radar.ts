export function toPower(values: Float32Array, squares: boolean, most: number, floor: number): void {
  for (let x = 0; x < values.length; x++) {
    const value = Math.max(0, values[x]);
    values[x] = Math.min(squares ? value * value : value, most) + floor;
  }
}

export function addCells(row: Float32Array, side: number, sums: Float32Array, counts: Float32Array): void {
  for (let x = 0; x < row.length; x++) {
    if (!(row[x] >= 0)) continue;
    sums[Math.floor(x / side)] += row[x];
    counts[Math.floor(x / side)]++;
  }
}
