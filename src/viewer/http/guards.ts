// Who may ask. A browser lets any site send requests to loopback, and by rebinding its own name read the answers,
// so listening there is not enough: the Host must be a name of ours, and the request must come from our own page.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { hostname } from 'node:os';
import { UsageError } from '../../errors.js';
import { Refusal } from './answers.js';

const SHORTEST_TOKEN = 8;

export interface Access {
  /** The address to listen on. */
  readonly host: string;
  readonly token?: string;
  /** More names that it may be reached by. */
  readonly allowHost: readonly string[];
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export const unbracketed = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

function isLoopback(host: string): boolean {
  const bare = unbracketed(host).toLowerCase();
  return bare === 'localhost' || (isIP(bare) > 0 && LOOPBACK.check(bare, isIP(bare) === 6 ? 'ipv6' : 'ipv4'));
}

export function checkAccess({ host, token, allowHost }: Access): void {
  const way = 'set FRAMESIFT_TOKEN or --token to a long random text';
  if (token !== undefined && token.length < SHORTEST_TOKEN)
    throw new UsageError(`the token must have at least ${SHORTEST_TOKEN} characters; ${way}`);
  if (token === undefined && !isLoopback(host))
    throw new UsageError(`--host ${host} is not loopback, so it needs a token; ${way}`);
  if (token === undefined && allowHost.length > 0)
    throw new UsageError(`--allow-host lets other machines in, so it needs a token; ${way}`);
}

function urlIn(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

/** `isPage` is true of the page's own address, which other sites may link to. */
export function checkCaller(headers: IncomingHttpHeaders, isPage: boolean, { host, allowHost }: Access): void {
  const allowed = allowHost.map((name) => name.toLowerCase());
  const asked = /^[\w.:[\]-]+$/.test(headers.host ?? '') ? urlIn(`http://${headers.host}`) : undefined;
  const name = asked?.hostname ?? '';
  // An address, unlike a name, can't be rebound.
  const ours =
    !isLoopback(host) && (isIP(unbracketed(name)) > 0 || [host, hostname()].some((own) => own.toLowerCase() === name));
  if (!asked || !(isLoopback(name) || ours || allowed.includes(name)))
    throw new Refusal(403, 'this server is not known by that name; start it with --allow-host NAME and a token');
  const origin = urlIn(headers.origin ?? '');
  const foreign =
    headers.origin !== undefined && origin?.host !== asked.host && !allowed.includes(origin?.hostname ?? '');
  const site = headers['sec-fetch-site'] ?? 'none';
  const linked = isPage && headers['sec-fetch-dest'] === 'document';
  if (foreign || !(site === 'none' || site === 'same-origin' || linked))
    throw new Refusal(403, 'requests from other sites are refused');
}

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();
export const isToken = (given: string, token: string): boolean => timingSafeEqual(digestOf(given), digestOf(token));

/** Cookies are not kept apart by port, so its name has the port. */
export function cookieFor(token: string, port: number): string {
  return `framesift-${port}=${digestOf(`cookie ${token}`).toString('hex')}`;
}

export function hasToken(
  { authorization = '', cookie = '' }: IncomingHttpHeaders,
  token: string,
  port: number,
): boolean {
  const [, bearer = ''] = /^bearer +(.*)$/i.exec(authorization) ?? [];
  return isToken(bearer, token) || cookie.split(/; */).some((own) => isToken(own, cookieFor(token, port)));
}
