import { causeOf, InputError } from '../../errors.js';
import type { Frame } from '../../methods/picture/frame.js';
import { withoutCredentials } from './names.js';
import { decodeFrame, readStored } from './stored-frames.js';

/**
 * The frames of a video, an image or a URL. Each is decoded only when it is pulled, so
 * `from(readFrames(path))` never runs ahead of synchronous operators. A damaged video gives the
 * frames that it has, and then an InputError. A model with an `mfcc` channel needs `sound`.
 */
export async function* readFrames(
  path: string,
  { sound }: { readonly sound?: boolean } = {},
): AsyncGenerator<Frame, void, undefined> {
  try {
    for await (const stored of readStored({ kind: 'media', path }, { codec: 'raw', sound }))
      yield await decodeFrame(stored);
  } catch (error) {
    throw new InputError(`${withoutCredentials(path)}: ${causeOf(error)}`, { cause: error });
  }
}
