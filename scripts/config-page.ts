import type { z } from 'zod';
import { describeOptions, type OptionInfo } from '../src/methods/options.js';
import type { Method, Slot } from '../src/methods/slot.js';
import { ruleOptions } from '../src/methods/tracking/rules.js';
import { projectOptions } from '../src/pipelines/index/config.js';
import { PIPELINES } from '../src/pipelines/registry.js';
import { runtimeOptions } from '../src/runtime/config.js';

const INTRODUCTION = `# Config

<!-- Made by "npm run docs" from the schemas. Edit those, or scripts/config-page.ts. -->

A run takes a pipeline's name or a YAML file, and then any number of \`--set key=value\`, which win over
the file. An unknown key is refused, with the nearest known one. Changing a slot's \`method\` drops the
options that the file gave the old one. [training.md](training.md#models) says which keys a model fixes, and
how to give it several \`channels\`.

| environment variable | meaning |
| --- | --- |
| \`FRAMESIFT_KERNELS\` | Forces \`js\`, \`baseline\`, \`avx2\` or \`avx512\`. By default the widest that the CPU has is used. |
| \`FFMPEG_PATH\` | The ffmpeg to use. Otherwise: the ffmpeg-static package, \`PATH\`, then a bundled build from 2018. |
| \`FRAMESIFT_KAFKA_*\` | A librdkafka property, in capitals with \`_\` for \`.\`. It wins over \`kafka.properties\`. |
| \`FRAMESIFT_LOG\` | \`json\` is the same as \`--log json\`. |
| \`FRAMESIFT_DEBUG\` | Prints a fatal error with its stack. |
`;

function table(options: readonly OptionInfo[], prefix = ''): string {
  const shown = (value: unknown): string => (value === undefined ? '' : `\`${value}\``);
  const rows = options.map(
    (option) => `| \`${prefix}${option.key}\` | ${shown(option.default)} | ${option.description} |\n`,
  );
  return rows.length > 0 ? `\n| key | default | meaning |\n| --- | --- | --- |\n${rows.join('')}` : '';
}

function suited(suits: Method<unknown>['suits'] = {}): string {
  const pairs = Object.entries(suits).flatMap(([section, own]) =>
    Object.entries(own).map(([key, value]) => `\`${section}.${key}=${value}\``),
  );
  return pairs.length > 0 ? ` Training starts from ${pairs.join(' and ')}.` : '';
}

function slotSection({ key, summary, methods }: Slot<unknown>): string {
  const parts = methods.map(
    (method, i) =>
      `\n**\`${method.name}\`**${i === 0 ? ' (default)' : ''}: ${method.summary}.${suited(method.suits)}\n${table(describeOptions(method.options), `${key}.`)}`,
  );
  return `\n### \`${key}.method\`: ${summary}\n${parts.join('')}`;
}

/** Sections that a schema does not show by itself. */
const MORE: Readonly<Record<string, z.ZodRawShape>> = {
  index: { project: projectOptions.prefault({}) },
  watch: { 'rules.NAME': ruleOptions.prefault({}) },
};

export function configPage(): string {
  const pipelines = PIPELINES.map(({ name, options, slots }) => {
    const own: z.ZodRawShape = MORE[name] ?? {};
    return `\n## Pipeline \`${name}\`\n${table(describeOptions({ ...options, ...own }))}${slots.map(slotSection).join('')}`;
  });
  return `${INTRODUCTION}\n## Every pipeline\n${table(describeOptions(runtimeOptions))}${pipelines.join('')}`;
}
