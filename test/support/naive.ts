// The formulas as the papers print them, with no thought for speed.

export function pointsOf({ values, count, dims }) {
  return Array.from({ length: count }, (_, i) => [...values.subarray(i * dims, (i + 1) * dims)]);
}

export function naivePosteriors({ weights, means, variances }, descriptors) {
  return pointsOf(descriptors).map((x) => {
    const densities = [...weights].map((weight, k) =>
      x.reduce((density, value, d) => {
        const variance = variances.values[k * x.length + d];
        const gap = value - means.values[k * x.length + d];
        return (density * Math.exp((-gap * gap) / (2 * variance))) / Math.sqrt(2 * Math.PI * variance);
      }, weight),
    );
    const total = densities.reduce((sum, density) => sum + density);
    return densities.map((density) => density / total);
  });
}
