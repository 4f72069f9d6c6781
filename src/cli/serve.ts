import { loadModel } from '../io/model-file.js';
import { startViewer } from '../viewer/viewer.js';
import { EXIT } from './exit.js';
import { announce, checkFolder, type ServingFlags, untilInterrupted, viewerOptions } from './serving.js';

export async function serve(folder: string, flags: ServingFlags & { readonly model?: string }): Promise<number> {
  await checkFolder(folder);
  // A wrong one is refused now, and not at the first search.
  if (flags.model !== undefined) await loadModel(flags.model);
  const { url, close } = await startViewer({ ...(await viewerOptions(folder, flags)), model: flags.model });
  const interrupted = untilInterrupted();
  announce(url, flags);
  await interrupted;
  close();
  return EXIT.done;
}
