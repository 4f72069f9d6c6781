import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { causeOf, UsageError } from '../errors.js';

export interface Status {
  /** In Prometheus's text format. */
  text(): Promise<string>;
  healthy(): boolean;
  ready(): boolean;
}

export interface StatusServer {
  readonly url: string;
  close(): void;
}

export function urlOf({ family, address, port }: AddressInfo): string {
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}

/** Serves /metrics, /healthz and /readyz. `address` is a port on loopback, or host:port. */
export async function serveStatus(address: string, status: Status): Promise<StatusServer> {
  const [, host, port] = /^(?:\[?(.*?)\]?:)?(\d{1,5})$/.exec(address) ?? [];
  if (!(Number(port) < 65_536)) throw new UsageError(`--metrics ${address}: expected a port, or host:port`);
  const verdict = (holds: boolean): [number, string] => (holds ? [200, 'ok\n'] : [503, 'no\n']);
  const answer = async (path: string): Promise<[number, string]> => {
    if (path === '/metrics') return [200, await status.text()];
    if (path === '/healthz') return verdict(status.healthy());
    return path === '/readyz' ? verdict(status.ready()) : [404, 'try /metrics, /healthz or /readyz\n'];
  };
  const server = createServer(async (request, response) => {
    const [code, text] = await answer(request.url?.split('?')[0] ?? '').catch((): [number, string] => [503, 'no\n']);
    response.writeHead(code, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(text);
  }).listen(Number(port), host || '127.0.0.1');
  await once(server, 'listening').catch((error: unknown) => {
    throw new UsageError(`--metrics ${address}: ${causeOf(error)}`);
  });
  return { url: urlOf(server.address() as AddressInfo), close: () => server.close().closeAllConnections() };
}
