import { readdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import { UsageError } from '../errors.js';
import { openFolderSink } from '../io/arrow/folder-sink.js';
import { openTopicSink } from '../io/kafka/topic-sink.js';
import { type InputOptions, listInputs } from '../io/media/inputs.js';
import type { Sink } from '../io/sink.js';
import { activeVariant } from '../kernels/load.js';
import { fingerprintOf } from '../pipelines/fingerprint.js';
import type { Plan } from '../pipelines/pipeline.js';
import type { Table } from '../pipelines/table.js';
import { errorsTable, TABLES } from '../pipelines/tables.js';
import { type Configured, loadConfig } from '../runtime/config.js';
import { planRun } from '../runtime/plan.js';
import type { Totals } from '../runtime/read-inputs.js';
import { createRecorder } from '../runtime/recorder.js';
import { type Run, runFiles } from '../runtime/run-files.js';
import { runKafka } from '../runtime/run-kafka.js';
import { count, exitStatus, printable, type Terminal, tableLines, withTerminal } from './terminal.js';

interface Flags extends InputOptions {
  readonly out?: string;
  readonly model?: string;
  readonly set: readonly string[];
  readonly threads: number;
  readonly brokers?: string;
  readonly topic?: string;
  readonly outPrefix?: string;
  readonly group?: string;
  readonly untilIdle?: number;
}

function checkFlags(words: readonly string[], { out, outPrefix, brokers, topic, group, untilIdle }: Flags): void {
  const faults: [boolean, string][] = [
    [words.length === 0 && !topic, 'nothing to read; name some inputs, or give --brokers and --topic'],
    [words.length > 0 && !!topic, 'read either inputs or --topic, not both'],
    [!out && !outPrefix, 'nowhere to write; give --out DIR, or --brokers and --out-prefix'],
    [!!out && !!outPrefix, 'write either to --out or to --out-prefix, not both'],
    [!brokers && !!(topic || outPrefix), '--topic and --out-prefix need --brokers'],
    [!!brokers && !topic && !outPrefix, '--brokers needs --topic or --out-prefix'],
    [!topic && !!(group || untilIdle), '--group and --until-idle need --topic'],
    [
      [...TABLES.keys()].some((table) => topic === `${outPrefix}.${table}`),
      `--topic ${topic} is one of the run's own outputs`,
    ],
  ];
  const fault = faults.find(([found]) => found);
  if (fault) throw new UsageError(fault[1]);
}

async function openSink({ pipeline, config }: Configured, plan: Plan, flags: Flags, terminal: Terminal): Promise<Sink> {
  const { out, brokers = '', outPrefix: prefix = '' } = flags;
  const tables = [...pipeline.tables(plan), errorsTable as Table];
  if (!out) return openTopicSink({ brokers, prefix, tables, maxBytes: config.buffer.bytes }, plan.metadata);
  const present = await readdir(out).catch((): string[] => []);
  if (!flags.topic && tables.some(({ name }) => present.includes(name))) {
    terminal.warning(`${out} already holds results, and this run's rows are added to them`);
  }
  return openFolderSink(out, plan.metadata, config.files);
}

async function readSource(
  words: readonly string[],
  { pipeline, config }: Configured,
  flags: Flags,
  job: Run,
): Promise<Totals> {
  const { topic, brokers = '', untilIdle } = flags;
  if (!topic) return runFiles(await listInputs(words, { ...flags, sar: pipeline.takes === 'strips' }), job);
  // Runs that write to the same place share the work. Any other run reads the topic for itself.
  const group = flags.group ?? `framesift.${topic}.${flags.outPrefix ?? fingerprintOf(resolve(flags.out ?? ''))}`;
  return runKafka({ brokers, topic, group, untilIdle, ...config.kafka }, job);
}

export async function run(target: string, words: readonly string[], flags: Flags): Promise<number> {
  const configured = await loadConfig(target, flags.set);
  const { pipeline, config } = configured;
  checkFlags(words, flags);
  const plan = await planRun(configured, flags.model);
  const variant = activeVariant();
  const findings = pipeline.findings();

  const { outcome, terminal } = await withTerminal({ drains: true }, async (monitor) => {
    for (const warning of plan.warnings) monitor.warning(warning);
    const sink = await openSink(configured, plan, flags, monitor);
    const recorder = createRecorder(sink, findings, monitor);
    const job: Run = { plan, recorder, monitor, threads: flags.threads, maxBytes: config.buffer.bytes };
    const totals = await readSource(words, configured, flags, job).finally(sink.close);
    return { ...totals, tables: tableLines(recorder.counts, sink.placeOf) };
  });

  const { seconds, problems } = terminal;
  const read = `${count(outcome.frames, pipeline.takes.slice(0, -1))} of ${count(outcome.streams, 'stream')}`;
  const speed = `${seconds.toFixed(1)} s (${Math.round(outcome.frames / seconds)} ${pipeline.takes}/s, ${variant} kernels)`;
  const lines = [`Read ${read} in ${speed}${problems > 0 ? `, with ${count(problems, 'error')}` : ''}.`];
  for (const line of [...lines, ...findings.lines(), ...outcome.tables]) console.log(printable(line));
  return exitStatus(terminal, flags.topic !== undefined);
}
