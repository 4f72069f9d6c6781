// The files in deploy/ must name only flags, config keys and metrics that exist.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { loadConfig } from '../src/runtime/config.js';
import { createMetrics } from '../src/runtime/kafka/metrics.js';
import { ROOT, succeed } from './support/command.js';

const read = (name) => readFileSync(`${ROOT}/deploy/${name}`, 'utf8');
const [deployment] = parseAllDocuments(read('kubernetes/workers.yaml')).map((document) => document.toJS());
const { args } = deployment.spec.template.spec.containers[0];
const { services } = parse(read('compose.yaml'));

it.each([[args.join(' ')], [services.worker.command], [services.collect.command]])('%s is a command', async (line) => {
  const { stdout } = await succeed(line.split(' ')[0], '--help');
  for (const flag of line.match(/--[a-z-]+/g)) expect(stdout).toContain(`${flag} `);
  await loadConfig(
    'index',
    [...line.matchAll(/--set[ =](\S+)/g)].map(([, setting]) => setting),
  );
});

it('KEDA watches the group and topic that the workers use', () => {
  const { bootstrapServers, consumerGroup, topic } = parse(read('kubernetes/scaling.yaml')).spec.triggers[0].metadata;
  expect(args).toEqual(
    expect.arrayContaining([`--brokers=${bootstrapServers}`, `--group=${consumerGroup}`, `--topic=${topic}`]),
  );
});

it('the dashboard asks only for metrics that a worker serves', async () => {
  const text = await createMetrics(true).text();
  const names = read('grafana-dashboard.json').match(/(framesift|process)_\w+/g);
  expect(names.filter((name) => !text.includes(`# TYPE ${name.replace(/_bucket$/, '')} `))).toEqual([]);
});
