import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { causeOf, InputError, UsageError } from '../../errors.js';
import { urlOf } from '../../io/status-server.js';
import { ARROW, Refusal, type Routes, send } from './answers.js';
import { type Access, checkAccess, checkCaller, cookieFor, hasToken, isToken, unbracketed } from './guards.js';
import { LOGIN_PAGE } from './page-files.js';

const USUAL_PORT = 8420;
const PORTS_TRIED = 20;
const MOST_BODY_BYTES = 2 ** 26;
/** A stream's name is in the address, and may be long. */
const MOST_HEADER_BYTES = 2 ** 17;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'self'; img-src 'self' blob: data:; media-src 'self' blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

export interface Listening extends Access {
  /** Without it, the first free one from the usual. */
  readonly port?: number;
}

async function bodyOf(request: IncomingMessage): Promise<Buffer> {
  const tooLarge = new Refusal(413, `it has more than ${MOST_BODY_BYTES / 2 ** 20} MB`);
  if (Number(request.headers['content-length']) > MOST_BODY_BYTES) throw tooLarge;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > MOST_BODY_BYTES) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Whether the request may go on. If it may not, it has been answered. */
function admit(request: IncomingMessage, response: ServerResponse, url: URL, token: string | undefined): boolean {
  if (token === undefined) return true;
  const port = request.socket.localPort ?? 0;
  if (url.pathname === '/' && isToken(url.searchParams.get('token') ?? '', token)) {
    const cookie = `${cookieFor(token, port)}; HttpOnly; SameSite=Lax; Path=/`;
    response.writeHead(303, { 'set-cookie': cookie, location: './' }).end();
    return false;
  }
  if (hasToken(request.headers, token, port)) return true;
  response.setHeader('www-authenticate', 'Bearer');
  if (url.pathname !== '/') throw new Refusal(401, 'send the token, as "Authorization: Bearer TOKEN"');
  response.writeHead(401, { 'content-type': 'text/html; charset=utf-8' }).end(LOGIN_PAGE);
  return false;
}

async function handle(
  request: IncomingMessage,
  response: ServerResponse,
  routes: Routes,
  access: Access,
): Promise<void> {
  if (!request.url?.startsWith('/')) throw new Refusal(400, 'expected a path');
  const url = new URL(`http://viewer${request.url}`);
  checkCaller(request.headers, url.pathname === '/', access);
  if (!admit(request, response, url, access.token)) return;
  const route = routes[`${request.method === 'HEAD' ? 'GET' : request.method} ${url.pathname}`];
  if (!route) {
    const methods = ['GET', 'POST'].filter((method) => routes[`${method} ${url.pathname}`]).join(', ');
    if (!methods) throw new Refusal(404, 'there is no such route; docs/viewer.md lists them');
    response.setHeader('allow', methods);
    throw new Refusal(405, `this route takes ${methods}`);
  }
  const { format, ...query } = Object.fromEntries(url.searchParams);
  if (format !== undefined && format !== 'json' && format !== 'arrow')
    throw new Refusal(400, 'format: expected json or arrow');
  const gone = new AbortController();
  response.on('close', () => gone.abort());
  const answer = await route({ query, signal: gone.signal, body: () => bodyOf(request) });
  await send(response, answer, format ? format === 'arrow' : (request.headers.accept ?? '').includes(ARROW));
}

function statusOf(error: unknown): number {
  if (error instanceof Refusal) return error.status;
  if (error instanceof UsageError) return 400;
  return error instanceof InputError ? 422 : 500;
}

async function listen(server: Server, { host, port }: Listening): Promise<void> {
  for (let own = port ?? USUAL_PORT; ; own++) {
    try {
      await once(server.listen(own, unbracketed(host)), 'listening');
      return;
    } catch (error) {
      const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
      if (!taken) throw new UsageError(`can't listen on port ${own} of ${host}: ${causeOf(error)}`);
      if (port !== undefined || own === USUAL_PORT + PORTS_TRIED)
        throw new UsageError(`port ${own} is in use; choose another with --port, or any free one with --port 0`);
    }
  }
}

export async function startServer(routes: Routes, listening: Listening): Promise<{ url: string; close(): void }> {
  checkAccess(listening);
  const server = createServer({ maxHeaderSize: MOST_HEADER_BYTES }, (request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    handle(request, response, routes, listening).catch((error: unknown) => {
      if (response.headersSent) return void response.destroy();
      const headers = { ...HEADERS, 'content-type': 'application/json' };
      response.writeHead(statusOf(error), headers).end(JSON.stringify({ error: causeOf(error) }));
    });
  });
  await listen(server, listening);
  return { url: urlOf(server.address() as AddressInfo), close: () => server.close().closeAllConnections() };
}
