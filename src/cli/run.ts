import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { UsageError } from '../errors.js';
import { openFolderSink } from '../io/arrow/folder-sink.js';
import { keepPlaces } from '../io/arrow/input-places.js';
import { readJournals } from '../io/arrow/journal.js';
import { prepareFolder } from '../io/atomic-file.js';
import { useProperties } from '../io/kafka/properties.js';
import { openTopicSink } from '../io/kafka/topic-sink.js';
import type { Input, InputOptions } from '../io/media/inputs.js';
import { keepModel } from '../io/search/stored-models.js';
import type { Sink } from '../io/sink.js';
import { activeVariant } from '../kernels/load.js';
import { fingerprintOf } from '../pipelines/fingerprint.js';
import type { IndexPlan } from '../pipelines/index/pipeline.js';
import type { Table } from '../pipelines/table.js';
import { errorsTable, TABLES } from '../pipelines/tables.js';
import type { WatchConfig } from '../pipelines/watch/pipeline.js';
import { hasCameras, inputsOf, isLive } from '../runtime/cameras.js';
import { type Configured, loadConfig } from '../runtime/config.js';
import { openOutlets } from '../runtime/outlets.js';
import { checkSizes, planRun } from '../runtime/plan.js';
import type { Totals } from '../runtime/read-inputs.js';
import { createRecorder } from '../runtime/recorder.js';
import { type Run, runFiles } from '../runtime/run-files.js';
import { sameSettings, settingsOf } from '../runtime/settings.js';
import type { Attached } from '../viewer/live/attach.js';
import { log, say } from './log.js';
import { announce, type ServingFlags, untilInterrupted, viewerOptions } from './serving.js';
import { count, exitStatus, type Terminal, tableLines, withTerminal } from './terminal.js';

interface Flags extends InputOptions, ServingFlags {
  readonly serve?: boolean;
  readonly out?: string;
  readonly model?: string;
  readonly set: readonly string[];
  readonly threads: number;
  readonly brokers?: string;
  readonly topic?: string;
  readonly outPrefix?: string;
  readonly group?: string;
  readonly untilIdle?: number;
  readonly metrics?: string;
  readonly live?: boolean;
}

function checkFlags(words: readonly string[], flags: Flags, cameras: boolean): void {
  const { out, outPrefix, brokers, topic, group, untilIdle, metrics, serve } = flags;
  const serving = [flags.port, flags.host, flags.token, flags.allowHost, flags.inputs].some((own) => own !== undefined);
  const faults: [boolean, string][] = [
    [words.length === 0 && !topic && !cameras, 'nothing to read; name some inputs, or give --brokers and --topic'],
    [words.length > 0 && !!topic, 'read either inputs or --topic, not both'],
    [!out && !outPrefix, 'nowhere to write; give --out DIR, or --brokers and --out-prefix'],
    [!!out && !!outPrefix, 'write either to --out or to --out-prefix, not both'],
    [!brokers && !!(topic || outPrefix), '--topic and --out-prefix need --brokers'],
    [!!brokers && !topic && !outPrefix, '--brokers needs --topic or --out-prefix'],
    [!topic && !!(group || untilIdle || metrics), '--group, --until-idle and --metrics need --topic'],
    [serving && !serve, '--port, --host, --token, --allow-host and --inputs need --serve'],
    [
      [...TABLES.keys(), 'state', 'dead'].some((table) => topic === `${outPrefix}.${table}`),
      `--topic ${topic} is one of the run's own outputs`,
    ],
  ];
  const fault = faults.find(([found]) => found);
  if (fault) throw new UsageError(fault[1]);
}

interface Job extends Run, Configured {
  readonly tables: readonly Table[];
  readonly settings: unknown;
}

async function openFolder(
  folder: string,
  inputs: readonly Input[],
  { plan, tables, settings, config, monitor }: Job,
): Promise<Sink> {
  await prepareFolder(folder);
  if (tables.some(({ name }) => name === 'shots')) await keepModel(folder, (plan as IndexPlan).model);
  await keepPlaces(folder, inputs, (config as Partial<WatchConfig>).clips?.folder);
  return openFolderSink(folder, plan.metadata, settings, { ...config.files, onWarning: monitor.warning });
}

interface Outcome extends Totals {
  /** For the summary. */
  readonly lines: string[];
}

async function fromFiles(inputs: readonly Input[], flags: Flags, job: Job): Promise<Outcome> {
  const { out, brokers = '', outPrefix: prefix = '' } = flags;
  const earlier = out ? await readJournals(out, (settings) => sameSettings(settings, job.settings)) : undefined;
  const present = out ? await readdir(out).catch((): string[] => []) : [];
  if (earlier?.size === 0 && !inputs.some(isLive) && job.tables.some(({ name }) => present.includes(name))) {
    job.monitor.warning(`${out} already holds results of other settings, and this run's rows are added to them`);
  }
  const sink = await (out
    ? openFolder(out, inputs, job)
    : openTopicSink({ ...job, brokers, prefix }, job.plan.metadata));
  const { skipped, ...totals } = await runFiles(inputs, job, sink, earlier).finally(sink.close);
  return { ...totals, lines: skipped > 0 ? [`Passed over ${count(skipped, 'input')} that ${out} already holds.`] : [] };
}

async function fromKafka(topic: string, flags: Flags, job: Job): Promise<Outcome> {
  const { out, brokers = '', untilIdle } = flags;
  // Runs that write to the same place share the work. Any other run reads the topic for itself.
  const place = flags.outPrefix ?? fingerprintOf(resolve(out ?? ''));
  const group = flags.group ?? `framesift.${topic}.${place}`;
  const prefix = flags.outPrefix ?? `framesift.${fingerprintOf(group)}`;
  // Only for what it moves into place: a topic's progress is kept in Kafka.
  if (out) await readJournals(out, () => false);
  const folder = out ? await openFolder(out, [], job) : undefined;
  const { runKafka } = await import('../runtime/kafka/run-kafka.js');
  const source = { brokers, topic, group, untilIdle, prefix, folder, tables: job.tables, options: job.config.kafka };
  const { dropped, ...totals } = await runKafka(source, job, flags.metrics).finally(folder?.close);
  return { ...totals, lines: dropped > 0 ? [`Dropped ${count(dropped, 'message')} to keep up.`] : [] };
}

/** Runs it, and prints the summary. */
async function runPipeline(
  configured: Configured,
  inputs: readonly Input[],
  flags: Flags,
  viewer?: Attached,
): Promise<Terminal> {
  const { pipeline, config } = configured;
  const variant = activeVariant();
  const findings = pipeline.findings();

  const { outcome, terminal } = await withTerminal({ drains: true }, async (own) => {
    const monitor = viewer?.watching(own) ?? own;
    const plan = await planRun(configured, inputs, flags, monitor);
    for (const warning of plan.warnings) monitor.warning(warning);
    await checkSizes(configured, plan, inputs);
    const outlets = [...(await openOutlets(config, monitor)), ...(viewer ? [viewer.outletFor(plan)] : [])];
    const recorder = createRecorder(findings, monitor, outlets);
    const tables = [...pipeline.tables(plan), errorsTable as Table];
    const job: Job = {
      ...configured,
      plan,
      tables,
      settings: settingsOf(plan),
      recorder,
      monitor,
      probe: viewer?.probe,
      threads: flags.threads,
      maxBytes: config.buffer.bytes,
    };
    const totals = await (flags.topic ? fromKafka(flags.topic, flags, job) : fromFiles(inputs, flags, job)).finally(
      () => Promise.all(outlets.map(({ close }) => close())),
    );
    const placeOf = (table: string): string =>
      flags.out ? join(flags.out, table) : `topic ${flags.outPrefix}.${table}`;
    return { ...totals, tables: tableLines(recorder.counts, placeOf) };
  });

  const { seconds, problems } = terminal;
  const read = `${count(outcome.frames, pipeline.takes.slice(0, -1))} of ${count(outcome.streams, 'stream')}`;
  const speed = `${seconds.toFixed(1)} s (${Math.round(outcome.frames / seconds)} ${pipeline.takes}/s, ${variant} kernels)`;
  say(`Read ${read} in ${speed}${problems > 0 ? `, with ${count(problems, 'error')}` : ''}.`);
  for (const line of [...outcome.lines, ...findings.lines(), ...outcome.tables]) say(line);
  return terminal;
}

async function openViewer(flags: Flags): Promise<Attached> {
  const { attachViewer } = await import('../viewer/live/attach.js');
  const viewer = await attachViewer(await viewerOptions(flags.out, flags), (warning) => log('warning', warning));
  announce(viewer.url, flags);
  return viewer;
}

export async function run(target: string, words: readonly string[], flags: Flags): Promise<number> {
  const configured = await loadConfig(target, flags.set);
  const { pipeline, config } = configured;
  if (flags.brokers) useProperties(config.kafka.properties);
  checkFlags(words, flags, hasCameras(config));
  const kinds = { sar: pipeline.takes === 'strips', live: flags.live || pipeline.name === 'watch' };
  const inputs = flags.topic ? [] : await inputsOf(words, { ...flags, ...kinds }, config);
  const viewer = flags.serve ? await openViewer(flags) : undefined;
  try {
    const terminal = await runPipeline(configured, inputs, flags, viewer);
    // A person is still looking at the page, but a script is waiting for the command to end.
    if (viewer && process.stdout.isTTY && !terminal.signal.aborted) {
      say(`The viewer stays at ${viewer.url}/ until Ctrl-C.`);
      await untilInterrupted();
    }
    return exitStatus(terminal, flags.topic !== undefined || inputs.some(isLive));
  } finally {
    await viewer?.close();
  }
}
