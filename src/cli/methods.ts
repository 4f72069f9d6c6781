import { describeOptions } from '../methods/options.js';
import { PIPELINES } from '../pipelines/registry.js';
import { EXIT } from './exit.js';

export function methods({ json }: { readonly json?: boolean }): number {
  const slots = PIPELINES.flatMap((pipeline) => pipeline.slots.map((slot) => ({ pipeline: pipeline.name, slot })));
  if (json) {
    const list = slots.flatMap(({ pipeline, slot }) =>
      slot.methods.map(({ name, summary, options, suits }, i) => ({
        slot: slot.key,
        method: name,
        pipeline,
        set: [`${slot.key}.method=${name}`],
        default: i === 0,
        suits,
        summary,
        options: describeOptions(options),
      })),
    );
    console.log(JSON.stringify(list, null, 2));
    return EXIT.done;
  }
  for (const { pipeline, slot } of slots) {
    console.log(`${slot.key}: ${slot.summary} (pipeline ${pipeline})`);
    for (const [i, { name, summary }] of slot.methods.entries()) {
      console.log(`  ${`--set ${slot.key}.method=${name}`.padEnd(40)}${summary}${i === 0 ? ' (default)' : ''}`);
    }
  }
  return EXIT.done;
}
