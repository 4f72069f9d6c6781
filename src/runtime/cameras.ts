// Which of a command's inputs are live.
import { UsageError } from '../errors.js';
import { type Input, type InputOptions, listInputs, liveEpoch } from '../io/media/inputs.js';
import { isCamera, isUrl } from '../io/media/names.js';
import { fromEnvironment } from '../io/secrets.js';
import type { RuntimeConfig } from './config.js';

export const hasCameras = ({ cameras = {} }: RuntimeConfig): boolean =>
  Object.values(cameras).some(({ url }) => url !== undefined);

export const isLive = ({ source }: Input): boolean => source.kind === 'live';

/** The inputs that the words name, or with no words the config's cameras. With `live`, any URL is taken for a camera. */
export async function inputsOf(
  words: readonly string[],
  options: InputOptions & { readonly live?: boolean },
  config: RuntimeConfig,
): Promise<Input[]> {
  const liveInput = (stream: string, path: string): Input => ({
    stream,
    epoch: liveEpoch(),
    source: { kind: 'live', path, ...config.live },
  });
  const inputs =
    words.length > 0
      ? (await listInputs(words, options)).map((input) => {
          const { stream, source } = input;
          const whole =
            source.kind === 'media' && source.start === undefined && source.end === undefined && !options.sar;
          return whole && (isCamera(source.path) || (options.live && isUrl(source.path)))
            ? liveInput(stream, source.path)
            : input;
        })
      : Object.entries(config.cameras ?? {}).flatMap(([name, { url }]): Input[] => {
          if (url === undefined) return [];
          const path = fromEnvironment(url, `cameras.${name}.url`);
          return [
            isUrl(path) || isCamera(path)
              ? liveInput(name, path)
              : { stream: name, epoch: 0, source: { kind: 'media', path } },
          ];
        });
  if (inputs.length === 0) throw new UsageError('nothing to read; name some inputs, or give a --config with cameras');
  if (options.sar && inputs.some(isLive))
    throw new UsageError('radar scenes come from files or Kafka, not from cameras');
  return inputs;
}
