import { UsageError } from '../../errors.js';
import type { Assigner } from '../assignment/assigner.js';
import { assignmentSlot } from '../assignment/slot.js';
import type { Descriptors } from '../descriptors.js';
import { type Choice, choose } from '../slot.js';
import type { Workspace } from '../workspace.js';
import { gaussiansOf, type Mixture } from './mixture.js';
import { type Assigned, newPosteriors } from './statistics.js';

/** The searches bound and skip Gaussians, and a q-Gaussian's long tail leaves nothing to skip. */
export function assignerFor({ q = 1 }: Mixture, choice: Partial<Choice>): Assigner {
  const chosen = choose(assignmentSlot, choice);
  return q === 1 || choice.method === 'exact' ? chosen : choose(assignmentSlot, { method: 'exact' });
}

/** Binds an assigner to a mixture. The function's `state` comes from `assigner.start()`. */
export function assignTo(
  mixture: Mixture,
  assigner: Assigner,
  workspace: Workspace,
): (state: unknown, descriptors: Descriptors, repeats?: Uint8Array) => Assigned {
  const gaussians = gaussiansOf(mixture);
  const dims = mixture.means.columns;
  return (state, descriptors, repeats) => {
    if (descriptors.dims !== dims) {
      throw new UsageError(
        `the mixture has ${dims} dimensions and the descriptors ${descriptors.dims}; project them first`,
      );
    }
    const posteriors = newPosteriors(descriptors.count, assigner.width, workspace);
    return {
      descriptors,
      posteriors,
      mixture,
      evaluated: assigner.assign(state, descriptors, gaussians, posteriors, repeats),
    };
  };
}
