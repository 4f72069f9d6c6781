import { pageRoutes } from './http/page-files.js';
import { type Listening, startServer } from './http/server.js';
import { cameraRoutes } from './routes/cameras.js';
import { overviewRoutes } from './routes/overview.js';
import { playbackRoutes } from './routes/playback.js';
import { radarRoutes } from './routes/radar.js';
import { shotRoutes } from './routes/shots.js';
import { openState, type Showing } from './state.js';

export type ViewerOptions = Listening & Showing;

export interface Viewer {
  readonly url: string;
  close(): void;
}

/** Serves the page and its API. Routes under /api are kept from release to release; those under /view are the page's own. */
export async function startViewer(options: ViewerOptions): Promise<Viewer> {
  const page = await pageRoutes();
  const state = openState(options);
  const groups = [overviewRoutes, shotRoutes, playbackRoutes, cameraRoutes, radarRoutes].map((routes) => routes(state));
  try {
    const { url, close } = await startServer(Object.assign({}, page, ...groups), options);
    return {
      url,
      close(): void {
        close();
        state.close();
      },
    };
  } catch (error) {
    state.close();
    throw error;
  }
}
