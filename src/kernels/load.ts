import { isMainThread } from 'node:worker_threads';
import { causeOf, UsageError } from '../errors.js';
import { requireLater } from '../home.js';
import type { Kernels } from './contract.js';
import { plainKernels } from './plain/index.js';

/** Slowest first. */
const VARIANTS = ['js', 'baseline', 'avx2', 'avx512'] as const;
export type Variant = (typeof VARIANTS)[number];

interface Addon extends Kernels {
  vectorLevel(): number;
}

function loadAddon(variant: Variant): Addon {
  return requireLater(`../build/${variant}.node`) as Addon;
}

export function loadVariant(variant: Variant): Kernels {
  return variant === 'js' ? plainKernels : loadAddon(variant);
}

/** The variants that are built and that this CPU can run, slowest first, and why any is missing. */
export function usableVariants(): { variants: Variant[]; problem?: string } {
  const variants: Variant[] = ['js'];
  try {
    for (const variant of VARIANTS.slice(1, 2 + loadAddon('baseline').vectorLevel())) {
      loadAddon(variant);
      variants.push(variant);
    }
    return { variants };
  } catch (error) {
    const missing = (error as { code?: string }).code === 'MODULE_NOT_FOUND';
    const cause = missing ? 'are not built' : `did not load (${causeOf(error)})`;
    return { variants, problem: `the ${VARIANTS[variants.length]} kernels ${cause}` };
  }
}

function chooseVariant(): Variant {
  const forced = process.env.FRAMESIFT_KERNELS;
  const { variants, problem } = usableVariants();
  if (forced) {
    const variant = variants.find((usable) => usable === forced);
    if (variant) return variant;
    throw new UsageError(`FRAMESIFT_KERNELS=${forced} can't be used here; choose from ${variants.join(', ')}`);
  }
  const best = variants[variants.length - 1];
  if (problem && isMainThread) {
    const remedy = 'Install a C++ compiler, then run "npm rebuild"';
    process.emitWarning(`${problem}, so the much slower ${best} kernels run instead. ${remedy}.`, 'FramesiftWarning');
  }
  return best;
}

let active: { variant: Variant; kernels: Kernels } | undefined;

function activate(): NonNullable<typeof active> {
  if (!active) {
    const variant = chooseVariant();
    active = { variant, kernels: loadVariant(variant) };
  }
  return active;
}

/** The widest variant that runs here, or the one that FRAMESIFT_KERNELS names. */
export function activeVariant(): Variant {
  return activate().variant;
}

export function kernels(): Kernels {
  return activate().kernels;
}
