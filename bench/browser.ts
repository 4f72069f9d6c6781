// Headless Chromium, for the viewer's tests and its benchmark.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
/** Without these it calls home at every start. */
const FLAGS =
  '--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync';

/** FRAMESIFT_CHROMIUM, or the first on PATH. */
export function findChromium(): string | undefined {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return process.env.FRAMESIFT_CHROMIUM || onPath.find((path) => existsSync(path));
}

export function launchChromium(): Promise<Browser> {
  const executablePath = findChromium();
  if (!executablePath) throw new Error('there is no chromium on PATH; install it, or set FRAMESIFT_CHROMIUM');
  return chromium.launch({ executablePath, args: FLAGS.split(' ') });
}
