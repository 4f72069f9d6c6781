// What shapes a run's results, so that a later run can tell whether it may go on from where this one stopped.
import { fingerprintOf } from '../pipelines/fingerprint.js';
import { isLayer } from '../pipelines/layers.js';
import type { Plan } from '../pipelines/pipeline.js';

/** As JSON. Models and masks stand as their fingerprints. */
export function settingsOf({
  warnings: _warnings,
  allocatesMuch: _allocates,
  spreadsThin: _spreads,
  ...plan
}: Plan): unknown {
  const brief = (key: string, value: unknown): unknown => {
    // The fingerprint stands for these, whose text changes when a release adds a key.
    if (key === 'settings') return undefined;
    if (key === 'model' && isLayer(value)) return value.fingerprint;
    return key === 'mask' ? fingerprintOf(value) : (value ?? null);
  };
  return JSON.parse(JSON.stringify(plan, brief));
}

/** A key that only one side has is one that a release has added, and its default changes nothing. */
export function sameSettings(stored: unknown, now: unknown): boolean {
  if (!isLayer(stored) || !isLayer(now)) return JSON.stringify(stored) === JSON.stringify(now);
  return Object.keys(stored).every((key) => !(key in now) || sameSettings(stored[key], now[key]));
}
