// Which of a command's inputs are live.
import { UsageError } from '../errors.js';
import { type Input, type InputOptions, listInputs, liveEpoch } from '../io/media/inputs.js';
import { isCamera, isUrl } from '../io/media/names.js';
import { fromEnvironment } from '../io/secrets.js';
import type { RuntimeConfig } from './config.js';

interface Choosing extends InputOptions {
  /** Takes any URL for a camera. */
  readonly live?: boolean;
}

export const hasCameras = ({ cameras = {} }: RuntimeConfig): boolean =>
  Object.values(cameras).some(({ url }) => url !== undefined);

export const isLive = ({ source }: Input): boolean => source.kind === 'live';

function liveInput(stream: string, path: string, { live }: RuntimeConfig): Input {
  return { stream, epoch: liveEpoch(), source: { kind: 'live', path, ...live } };
}

/** A range of a camera is read as a recording is, and so is a radar scene. */
function liveIfCamera(input: Input, options: Choosing, config: RuntimeConfig): Input {
  const { stream, source } = input;
  if (source.kind !== 'media' || source.start !== undefined || source.end !== undefined || options.sar) return input;
  return isCamera(source.path) || (options.live && isUrl(source.path)) ? liveInput(stream, source.path, config) : input;
}

function camerasIn(config: RuntimeConfig): Input[] {
  return Object.entries(config.cameras ?? {}).flatMap(([name, { url }]): Input[] => {
    if (url === undefined) return [];
    const path = fromEnvironment(url, `cameras.${name}.url`);
    if (isUrl(path) || isCamera(path)) return [liveInput(name, path, config)];
    return [{ stream: name, epoch: 0, source: { kind: 'media', path } }];
  });
}

/** The inputs that the words name, or with no words the config's cameras. */
export async function inputsOf(words: readonly string[], options: Choosing, config: RuntimeConfig): Promise<Input[]> {
  const inputs =
    words.length > 0
      ? (await listInputs(words, options)).map((input) => liveIfCamera(input, options, config))
      : camerasIn(config);
  if (inputs.length === 0) throw new UsageError('nothing to read; name some inputs, or give a --config with cameras');
  if (options.sar && inputs.some(isLive))
    throw new UsageError('radar scenes come from files or Kafka, not from cameras');
  return inputs;
}
