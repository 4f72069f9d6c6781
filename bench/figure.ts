/** A measurement. It has `met` only if it has a bar. */
export interface Figure {
  readonly name: string;
  readonly value: string;
  readonly bar?: string;
  readonly met?: boolean;
}

export function atLeast(name: string, value: number, least: number, digits: number): Figure {
  return { name, value: value.toFixed(digits), bar: `at least ${least}`, met: value >= least };
}

export function atMost(name: string, value: number, most: number, digits: number): Figure {
  return { name, value: value.toFixed(digits), bar: `at most ${most}`, met: value <= most };
}

export function equalTo(name: string, value: string, wanted: string): Figure {
  return { name, value, bar: wanted, met: value === wanted };
}

/** Prints a Markdown table as the figures come, and fails the process if one misses its bar. */
export async function report(figures: AsyncIterable<Figure>): Promise<void> {
  console.log('| figure | measured | bar |\n| --- | --- | --- |');
  for await (const { name, value, bar = '', met } of figures) {
    console.log(`| ${name} | ${value} | ${bar}${met === false ? ' **MISSED**' : ''} |`);
    if (met === false) process.exitCode = 1;
  }
}

/** Of times in milliseconds. */
export function ratio(name: string, ours: number, peer: number, bar?: number): Figure {
  const value = `${(peer / ours).toFixed(2)} times (${ours.toFixed(1)} against ${peer.toFixed(1)} ms)`;
  return bar === undefined ? { name, value } : { ...atLeast(name, peer / ours, bar, 1), value };
}
