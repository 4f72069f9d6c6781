// Vectors compare only under one model, so a folder that holds several is searched under one of them.
import { groupBy } from '../../io/group-by.js';
import type { Catalogue } from '../../io/search/catalogue.js';
import type { Shelf } from '../../io/search/shelf.js';

export interface Share {
  readonly fingerprint: string;
  readonly shelves: readonly Shelf[];
  readonly shots: number;
}

/** The one with the most shots first. */
export function sharesOf({ shelves }: Catalogue): Share[] {
  const shares = [...groupBy(shelves, ({ model, dims }) => `${model} ${dims}`).values()].map((own) => ({
    fingerprint: own[0].model,
    shelves: own,
    shots: own.reduce((sum, { rows }) => sum + rows, 0),
  }));
  return shares.sort((a, b) => b.shots - a.shots);
}

/** Whether some encoder of its model can compare shots exactly. */
export const canReRank = ({ shelves }: Share): boolean => shelves[0].settings.includes('"exact":true');

export function warnOfOthers(catalogue: Catalogue, chosen: Share, warn: (warning: string) => void): void {
  for (const { fingerprint, shots, shelves } of sharesOf(catalogue)) {
    if (shelves[0] === chosen.shelves[0]) continue;
    const which = shots === 1 ? '1 shot is' : `${shots} shots are`;
    warn(
      `${which} left out: vectors of model ${fingerprint} can't be compared with those of model ${chosen.fingerprint}`,
    );
  }
}
