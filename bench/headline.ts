// The first table of docs/benchmarks.md: each job beside its peer, for each width of the kernels.
import { usableVariants, type Variant } from '../src/kernels/load.js';
import { keepToCores } from './cores.js';

/** The machine is noisy, so each side's best of so many turns counts. */
export const TURNS = 3;

export interface Contest {
  readonly job: string;
  readonly peer: string;
  /** For the widest kernels. */
  readonly least: number;
  /** The figure is the peer's time over ours; or the share of its time that we save; or our share of its speed. */
  readonly kind?: 'times' | 'saving' | 'share';
  /** Of both times. */
  readonly unit: string;
  /** One turn. */
  times(variant: Variant): { readonly ours: number; readonly peer: number };
}

const KINDS = {
  times: {
    of: (ours: number, peer: number): number => peer / ours,
    text: (value: number): string => `${Number(value.toFixed(value < 3 ? 2 : 1))} times`,
  },
  saving: {
    of: (ours: number, peer: number): number => 1 - ours / peer,
    text: (value: number): string => `${Math.floor(100 * value)}% less`,
  },
  share: {
    of: (ours: number, peer: number): number => peer / ours,
    text: (value: number): string => `${Math.floor(100 * value)}%`,
  },
};

/** Prints a Markdown table, and fails the process if the widest kernels miss a bar. The others get one turn. */
export async function reportContests(contests: AsyncIterable<Contest>): Promise<void> {
  const variants = usableVariants().variants.slice(1).reverse();
  console.log(`| job | peer | at least | ${variants.join(' | ')} |\n|${' --- |'.repeat(3 + variants.length)}`);
  for await (const { job, peer, least, kind = 'times', unit, times } of contests) {
    const { of, text } = KINDS[kind];
    const cells = variants.map((variant, i) => {
      keepToCores(1);
      const turns = Array.from({ length: i === 0 ? TURNS : 1 }, () => times(variant));
      const [own, other] = (['ours', 'peer'] as const).map((side) => Math.min(...turns.map((turn) => turn[side])));
      const missed = i === 0 && !(of(own, other) >= least);
      if (missed) process.exitCode = 1;
      return `${text(of(own, other))} (${own.toPrecision(3)} against ${other.toPrecision(3)} ${unit})${missed ? ' **MISSED**' : ''}`;
    });
    console.log(`| ${job} | ${peer} | ${text(least)} | ${cells.join(' | ')} |`);
  }
}
