#!/usr/bin/env node
// The command line's grammar. Each command's code is loaded only when it runs, which keeps --help quick.
import { availableParallelism } from 'node:os';
import { inspect } from 'node:util';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { causeOf, UsageError } from '../errors.js';
import { requireLater } from '../home.js';
import { redacted } from '../io/secrets.js';
import { EXIT } from './exit.js';
import { log, useJsonLog } from './log.js';

function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError('Expected a number above 0.');
  return value;
}

function margin(text: string): number {
  if (positive(text) > 100) throw new InvalidArgumentError('Expected at most 100.');
  return Number(text);
}

function anyNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('Expected a number.');
  return Number(text);
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const INPUTS = "videos, images, radar scenes, folders, CSV manifests, URLs or devices (default: the config's cameras)";

const option = {
  delta: (usual: number): Option =>
    new Option('--delta <margin>', 'how alike is the same; higher gives fewer regions')
      .argParser(margin)
      .default(usual),
  live: (): Option =>
    new Option('--live', 'take HTTP inputs for cameras, as watch does, and connect again when they end'),
  set: (): Option =>
    new Option('--set <key=value>', 'change one config key; may be repeated').argParser(repeated).default([], 'none'),
  threads: (): Option =>
    new Option('--threads <n>', 'cores to use').argParser(wholeNumber(1, 1024)).default(availableParallelism(), 'all'),
  brokers: (): Option => new Option('--brokers <hosts>', 'Kafka brokers, as host:port,host:port'),
  untilIdle: (): Option =>
    new Option('--until-idle <seconds>', 'stop once no message has come for so long').argParser(positive),
  sequence: (): Option => new Option('--sequence', "read each folder's images as the frames of one stream"),
  fps: (): Option => new Option('--fps <rate>', 'frames a second of such a sequence').argParser(positive).default(25),
  config: (): Option => new Option('--config <file>', 'a YAML config'),
  lambda: (): Option =>
    new Option('--lambda <value>', "merge a radar scene's regions on to this lambda").argParser(positive),
  minScore: (otherwise: string): Option =>
    new Option('--min-score <score>', `leave out detections below this (default: ${otherwise})`).argParser(anyNumber),
  log: (): Option =>
    new Option('--log <format>', 'how to print messages')
      .choices(['text', 'json'])
      .default('text')
      .env('FRAMESIFT_LOG'),
  sheet: (): Option => new Option('--sheet <file>', "draw the shots' thumbnails in a .png or .jpg"),
  json: (): Option => new Option('--json', 'print JSON'),
};

function withScope(command: Command): Command {
  return command
    .addOption(
      new Option('--stream <name>', 'only this stream, where * stands for anything; may be repeated')
        .argParser(repeated)
        .default([], 'all'),
    )
    .option(
      '--from <time>',
      'only shots that reach this time: seconds, h:mm:ss, or a date such as 2026-03-01T14:30 (UTC)',
    )
    .option('--to <time>', 'only shots that start before this time');
}

function withViewer(command: Command): Command {
  return command
    .optionsGroup('The viewer:')
    .option('--port <n>', '0 takes any free one (default: the first free from 8420)', wholeNumber(0, 65_535))
    .option('--host <address>', 'listen here, which needs a token unless it is loopback (default: 127.0.0.1)')
    .option('--token <text>', 'let in only those who have this; FRAMESIFT_TOKEN keeps it out of "ps"')
    .option('--allow-host <name>', "also answer to this name, such as a proxy's; may be repeated", repeated)
    .option('--inputs <dir>', 'look here for inputs that have moved or came through Kafka; may be repeated', repeated)
    .option('--no-open', 'do not open a browser');
}

type Handler = (...words: never[]) => Promise<number> | number;

/** The handler gets the command's arguments and then its flags, and returns the exit status. */
function lazily(load: () => Promise<Handler>): (...words: unknown[]) => Promise<void> {
  return async (...words) => {
    process.exitCode = await (await load())(...(words as never[]));
  };
}

const { version } = requireLater('../package.json') as { version: string };
const program = new Command('framesift')
  .description(
    'Indexes and segments video, and prescreens cameras and radar, from files or Kafka, on plain CPUs, into Apache Arrow tables.',
  )
  .version(version)
  .configureOutput({ outputError: (text, write) => write(redacted(text)) })
  .hook('preAction', (_, command) => {
    if (command.opts().log === 'json') useJsonLog();
  })
  .exitOverride();

const run = program
  .command('run')
  .description('run a pipeline on files, or on a Kafka topic')
  .argument('<pipeline>', '"index", "segment", "sar", "watch", or a YAML config')
  .argument('[inputs...]', INPUTS)
  .addOption(option.live())
  .option('--out <dir>', 'write Arrow files here')
  .option('--model <file>', 'a model made by "framesift train" (default: 15 kinds of scene, or ships for sar)')
  .addOption(option.set())
  .addOption(option.threads())
  .addOption(option.sequence())
  .addOption(option.fps())
  .addOption(option.brokers())
  .option('--topic <name>', 'read frames from this topic')
  .option('--out-prefix <prefix>', 'write to the topics <prefix>.<table>')
  .option('--group <name>', 'the consumer group (default: named for the topic and the output)')
  .addOption(option.untilIdle())
  .option('--metrics <address>', 'serve /metrics, /healthz and /readyz on this port of loopback, or on host:port')
  .option('--serve', 'show the run in a web page while it goes')
  .addOption(option.log())
  .action(lazily(async () => (await import('./run.js')).run));
withViewer(run);

const serve = program
  .command('serve')
  .description("browse, search and play a run's results in a web page")
  .argument('<dir>', "the run's --out, which may still be growing")
  .option('--model <file>', 'the model for a search by image (default: the one that the run left in the folder)')
  .addOption(option.log())
  .action(lazily(async () => (await import('./serve.js')).serve));
withViewer(serve);

program
  .command('publish')
  .description('send the frames of files or cameras to a Kafka topic')
  .argument('[inputs...]', INPUTS)
  .addOption(option.live())
  .addOption(option.brokers().makeOptionMandatory())
  .requiredOption('--topic <name>', 'the topic; it is created if it is missing')
  .addOption(
    new Option('--format <format>', "how a video's frames are sent").choices(['jpeg', 'raw', 'copy']).default('jpeg'),
  )
  .option('--no-sound', "leave out the files' sound")
  .option('--sar', 'send radar scenes as strips, with their own sample type and georeferencing')
  .addOption(option.sequence())
  .addOption(option.fps())
  .addOption(option.config())
  .addOption(option.set())
  .addOption(option.log())
  .action(lazily(async () => (await import('./publish.js')).publish));

program
  .command('collect')
  .description("copy a run's result topics to Arrow files")
  .addOption(option.brokers().makeOptionMandatory())
  .requiredOption('--prefix <prefix>', "the run's --out-prefix")
  .requiredOption('--out <dir>', 'write Arrow files here; a later call goes on where this one stopped')
  .addOption(option.untilIdle())
  .addOption(option.set())
  .addOption(option.config())
  .addOption(option.log())
  .action(lazily(async () => (await import('./collect.js')).collect));

program
  .command('render')
  .description('draw the regions, detections, tracks and zones of a run over its input')
  .argument('<dir>', "the run's --out")
  .argument('<input>', 'the video, image or radar scene that it was made from')
  .requiredOption('--to <file>', 'a video such as out.mp4, or a .png or .jpg of one frame')
  .option('--frame <n>', 'the frame to draw in an image (default: the first)', wholeNumber(0, Number.MAX_SAFE_INTEGER))
  .option('--stream <name>', "the stream's name in the results, if that is not the input's")
  .addOption(option.lambda())
  .addOption(option.minScore('0.02'))
  .addOption(option.sequence())
  .addOption(option.fps())
  .action(lazily(async () => (await import('./render.js')).render));

program
  .command('export')
  .description("write a run's tables as Parquet or CSV, or a sar run's results as GeoJSON and GeoTIFF")
  .argument('<dir>', "the run's --out")
  .option('--to <path>', 'a folder, or one .parquet, .csv, .geojson or .tif file (default: <dir>/export)')
  .addOption(
    new Option('--format <format>', 'write tables (default: parquet, but for a sar run)').choices(['parquet', 'csv']),
  )
  .addOption(new Option('--table <name>', 'only this table; may be repeated').argParser(repeated).default([], 'all'))
  .option('--stream <name>', 'only this stream or scene')
  .addOption(option.lambda())
  .addOption(option.minScore('none'))
  .action(lazily(async () => (await import('./export.js')).exportResults));

program
  .command('train')
  .description('learn a model from labelled videos, images or signals, or with --set pipeline=sar from boxed targets')
  .argument(
    '<labelled>',
    'a folder with a subfolder a concept; or a CSV file with path and label, or path, x0, y0, x1 and y1',
  )
  .requiredOption('--model <file>', 'write the model here')
  .option(
    '--index <dir>',
    "learn new concepts from a few shots of this run's --out, and score all its shots; or find events there",
  )
  .addOption(option.config())
  .addOption(option.set())
  .addOption(option.threads())
  .action(lazily(async () => (await import('./train.js')).train));

program
  .command('eval')
  .description("measure a model's accuracy on labelled videos, images or signals")
  .argument('<labelled>', 'a folder with a subfolder a concept, or a CSV file with the columns path and label')
  .option('--model <file>', 'the model (default: 15 kinds of scene)')
  .option('--index <dir>', 'the --out of the run whose events are labelled')
  .option(
    '--folds <n>',
    'cross-validate the config on these inputs, keeping each group on one side',
    wholeNumber(2, 100),
  )
  .option(
    '--robustness <n>',
    'also report the error and steadiness on spoiled frames of so many inputs',
    wholeNumber(1, 100_000),
  )
  .addOption(option.config())
  .addOption(option.set())
  .addOption(option.threads())
  .addOption(option.json())
  .action(lazily(async () => (await import('./eval.js')).evaluate));

withScope(program.command('search'))
  .description('find shots by example or by concept')
  .argument('<dir>', "an index run's --out")
  .option('--like <input>', 'shots that look like this image or clip')
  .option('--shot <stream@frame>', 'shots that look like this one of the folder')
  .option('--concept <name>', 'the shots that most likely show this concept')
  .option('--top <n>', 'how many', wholeNumber(1, 100_000), 10)
  .option('--model <file>', 'the model for --like (default: the one that the run left in the folder)')
  .addOption(option.sheet())
  .addOption(option.json())
  .action(lazily(async () => (await import('./search.js')).search));

const choice = (flags: string, description: string, names: readonly string[]): Option =>
  new Option(flags, description).choices(names).default(names[0]);

withScope(program.command('cluster'))
  .description('group shots that look alike, with no labels')
  .argument('<dir>', "an index run's --out")
  .option('-k, --clusters <n>', 'how many (default: the root of half the sample)', wholeNumber(1, 1000))
  .option('--neighbours <n>', "each shot's links in the graph", wholeNumber(1, 1000), 8)
  .addOption(choice('--objective <name>', 'the association to maximise', ['micro', 'macro', 'normalized', 'balanced']))
  .option('--power <p>', 'for micro: higher gives clusters of more equal size', positive, 1.2)
  .addOption(choice('--start <name>', 'where the local search starts', ['greedy', 'spectral', 'random']))
  .addOption(choice('--refine <name>', 'the way out of local optima', ['ensemble', 'graduated', 'both', 'none']))
  .option('--runs <n>', 'starts to try', wholeNumber(1, 1000), 20)
  .option('--sample <n>', 'the most shots in the graph; the others join their nearest', wholeNumber(2, 10_000), 2000)
  .option('--seed <n>', 'seeds the sample and the starts', wholeNumber(0, 2 ** 31 - 1), 1)
  .addOption(option.threads())
  .addOption(option.sheet())
  .addOption(option.json())
  .action(lazily(async () => (await import('./cluster.js')).cluster));

program
  .command('zones')
  .description("propose a camera's zones from a recording, as a config")
  .argument('<input>', 'a video, or a URL that is read until Ctrl-C')
  .addOption(option.delta(2))
  .option('--most <n>', 'the most zones', wholeNumber(1, 100), 6)
  .option('--picture <file>', 'draw them in a .png or .jpg')
  .addOption(option.sequence())
  .addOption(option.fps())
  .addOption(option.config())
  .addOption(option.set())
  .action(lazily(async () => (await import('./zones.js')).zones));

program
  .command('passes')
  .description('divide co-registered radar passes into regions that change alike')
  .argument('<scenes...>', 'the passes, in their order')
  .requiredOption('--to <file>', 'write the regions to this GeoTIFF')
  .addOption(option.delta(4))
  .addOption(option.set())
  .addOption(option.json())
  .action(lazily(async () => (await import('./passes.js')).passes));

program
  .command('methods')
  .description('list the methods of each slot, and the words that select them')
  .addOption(option.json())
  .action(lazily(async () => (await import('./methods.js')).methods));

program
  .command('doctor')
  .description('check that all that framesift needs is here')
  .addOption(option.brokers())
  .addOption(option.config())
  .addOption(option.set())
  .action(lazily(async () => (await import('./doctor.js')).doctor));

// A reader that has gone, as after `| head`, is no reason to lose a run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
  } else {
    if (process.env.FRAMESIFT_DEBUG) console.error(redacted(inspect(error)));
    log('error', causeOf(error));
    process.exitCode = error instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
}
