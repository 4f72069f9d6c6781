// The page: a shell, and the modules that the compiler made of src/viewer/page. No path comes from a request.

import { readdir, readFile } from 'node:fs/promises';
import { sep } from 'node:path';
import { inPackage } from '../../home.js';
import type { Routes } from './answers.js';

const MODULES = inPackage('dist/viewer/page/');
const ICON = `<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'><path d='M1 2h14v3H1zM3 7h10v3H3zM6 12h4v3H6z' fill='%234cc2ff'/></svg>`;

const pageWith = (body: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="dark">
<title>framesift</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<body>${body}</body>
</html>
`;

export const LOGIN_PAGE = pageWith(`<form>
<p><label>This viewer needs its token: <input name="token" type="password" autofocus></label> <button>Open</button>
</form>`);

export async function pageRoutes(): Promise<Routes> {
  const names = (await readdir(MODULES, { recursive: true })).filter((name) => name.endsWith('.js'));
  const shell = pageWith(
    '<noscript>The viewer needs JavaScript.</noscript><script type="module" src="page/main.js"></script>',
  );
  return {
    'GET /': async () => ({ type: 'text/html; charset=utf-8', content: shell }),
    ...Object.fromEntries(
      names
        .map((name) => name.replaceAll(sep, '/'))
        .map((name) => [
          `GET /page/${name}`,
          async () => ({ type: 'text/javascript; charset=utf-8', content: await readFile(new URL(name, MODULES)) }),
        ]),
    ),
  };
}
