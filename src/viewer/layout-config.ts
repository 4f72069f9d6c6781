// Zones and lines that were drawn, as a config. It is checked as a run would check it.
import { Document, isSeq, visit } from 'yaml';
import { parseOptions, section } from '../methods/options.js';
import { layoutOf, layoutOptions, type Rule, ruleOptions } from '../methods/tracking/rules.js';

function withoutDefaults(rule: Rule): object {
  const usual: Readonly<Record<string, unknown>> = ruleOptions.parse({});
  return Object.fromEntries(Object.entries(rule).filter(([key, value]) => value !== usual[key]));
}

export function configText(stream: string, drawn: unknown): string {
  const given = parseOptions(section(layoutOptions), drawn);
  const concepts = Object.values(given.rules ?? {}).flatMap(({ concept }) => concept ?? []);
  const { zones, ignore, rules } = layoutOf(given, concepts);
  const brief = Object.fromEntries(Object.entries(rules).map(([name, rule]) => [name, withoutDefaults(rule)]));
  const parts = Object.entries({ zones, ignore, rules: brief }).filter(([, part]) => Object.keys(part).length > 0);
  const config = new Document(
    { pipeline: 'watch', cameras: new Map([[stream, new Map(parts)]]) },
    { aliasDuplicateObjects: false },
  );
  visit(config, (_, node) => {
    if (isSeq(node)) node.flow = true;
  });
  return config.toString({ lineWidth: 0, flowCollectionPadding: false });
}
