import { mkdirSync, readFileSync, renameSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { keepPlaces, readPlaces } from '../../src/io/arrow/input-places.js';
import { replaceRows } from '../../src/io/arrow/write-table.js';
import { shotsTable } from '../../src/pipelines/tables.js';
import { checkAccess, checkCaller } from '../../src/viewer/http/guards.js';
import { framesift, ROOT } from '../support/command.js';
import { encodeImage, temporaryFolder, write } from '../support/files.js';
import { picture } from '../support/synthetic.js';
import { commandServing, serving } from './support.js';

const at = temporaryFolder();
const TOKEN = 'a-long-test-token';
beforeAll(() => mkdirSync(at('empty')));

describe('who may ask', () => {
  it('answers only to its own names, and only its own page', async () => {
    const { ask, url } = await serving(at('empty'));
    const statusWith = async (headers, path = '/api/summary') => (await ask(path, {}, { headers })).status;
    for (const host of ['localhost:9', '127.0.0.1', '[::1]:80']) expect(await statusWith({ host })).toBe(200);
    for (const host of ['rebound.example', 'localhost.example', '127.0.0.1.example', 'x@localhost', 'localhost/x'])
      expect([host, await statusWith({ host })]).toEqual([host, 403]);
    expect(await statusWith({ origin: url, 'sec-fetch-site': 'same-origin' })).toBe(200);
    for (const origin of ['http://other.example', 'http://127.0.0.1:9', 'null'])
      expect(await statusWith({ origin })).toBe(403);
    // An <img> of another site sends no Origin.
    for (const site of ['cross-site', 'same-site']) expect(await statusWith({ 'sec-fetch-site': site })).toBe(403);
    const link = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' };
    expect([await statusWith(link, '/'), await statusWith(link)]).toEqual([200, 403]);
    expect((await ask('/')).headers['content-security-policy']).toMatch(/default-src 'self'.*frame-ancestors 'none'/);
  });

  it('needs a token on any other address', () => {
    const open = { allowHost: [] };
    for (const host of ['localhost', '127.0.0.2', '::1', '[::1]'])
      expect(() => checkAccess({ ...open, host })).not.toThrow();
    for (const host of ['0.0.0.0', '::', '', '192.0.2.1', '127.example'])
      expect(() => checkAccess({ ...open, host })).toThrow(/needs a token/);
    expect(() => checkAccess({ host: '127.0.0.1', allowHost: ['proxy.example'] })).toThrow(/needs a token/);
    expect(() => checkAccess({ ...open, host: '0.0.0.0', token: 'short' })).toThrow(/at least 8/);
    const wide = { host: '0.0.0.0', token: TOKEN, allowHost: ['Proxy.example'] };
    expect(() => checkAccess(wide)).not.toThrow();
    for (const headers of [
      { host: '192.0.2.1:8420' },
      { host: 'proxy.example' },
      { host: '127.0.0.1', origin: 'https://proxy.example' },
    ])
      expect(() => checkCaller(headers, false, wide)).not.toThrow();
    expect(() => checkCaller({ host: 'other.example' }, false, wide)).toThrow(/--allow-host/);
  });

  it('takes the token as a header, or trades it for a cookie, and never prints it', async () => {
    const { ask, child, done } = await commandServing(['serve', at('empty')], { env: { FRAMESIFT_TOKEN: TOKEN } });
    const statusWith = async (headers) => (await ask('/api/summary', {}, { headers })).status;
    for (const path of ['/', '/api/summary', '/page/main.js', '/view/tile', '/nothing'])
      expect((await ask(path)).status).toBe(401);
    expect(await statusWith({ authorization: `Bearer ${TOKEN}x` })).toBe(401);
    expect(await statusWith({ authorization: `Bearer ${TOKEN}` })).toBe(200);
    expect((await ask('/', { token: 'wrong' })).headers['set-cookie']).toBeUndefined();
    const [cookie] = (await ask('/', { token: TOKEN })).headers['set-cookie'];
    expect(cookie).toMatch(/HttpOnly; SameSite=Lax/);
    expect(cookie).not.toContain(TOKEN);
    expect(await statusWith({ cookie: `other=1; ${cookie.split(';')[0]}` })).toBe(200);
    expect(await statusWith({ cookie: cookie.split(';')[0], origin: 'http://other.example' })).toBe(403);
    child.kill('SIGINT');
    const { status, stdout, stderr } = await done;
    expect([status, stdout, stderr]).toEqual([
      0,
      expect.stringMatching(/^The viewer is at http:\/\/127\.0\.0\.1:\d+\/\n$/),
      '',
    ]);
  });
});

describe('what it serves', () => {
  const shotOf = (stream, timestamp) => ({
    stream,
    epoch: 0,
    start_frame: 0,
    end_frame: 1,
    start_time: 0,
    end_time: 0,
    vector: Float32Array.of(1, 0),
    ended_by: 'end',
    timestamp,
  });
  const writeImage = async (path) => write(path, await encodeImage(picture(() => 99)));
  async function results(name, shots, fromFiles) {
    await replaceRows(at(name), shotsTable, 'a', shots, {});
    if (fromFiles)
      await keepPlaces(at(name), [{ stream: 'camera', epoch: 0, source: { kind: 'media', path: at('named.png') } }]);
    return at(name);
  }
  const frameOf = async ({ ask }, stream) => {
    const { status, json } = await ask('/api/frame', { stream });
    return json?.error ?? status;
  };
  beforeAll(() => Promise.all(['named.png', 'private.png'].map((name) => writeImage(at(name)))));

  it('only the inputs that a run on files named, and only as pictures', async () => {
    const text = write(at('secret.mp4'), 'ffconcat version 1.0\nfile private.png\n');
    const other = await serving(at('empty'));
    const names = [at('named.png'), 'camera', text, `${other.url}/a.mp4`];
    const client = await serving(
      await results('files', [...names.map((name) => shotOf(name)), shotOf(at('private.png'), 1e12)], true),
    );
    expect(await Promise.all(names.map((name) => frameOf(client, name)))).toEqual([
      200,
      200,
      expect.stringMatching(/not a video/),
      expect.stringMatching(/does not fetch/),
    ]);
    expect(await frameOf(client, at('private.png'))).toMatch(/came from Kafka/);
    expect(await frameOf(client, `${at('files')}/../named.png`)).toMatch(/no such stream/);
    for (const path of [
      '/page/../viewer.js',
      '/page/%2e%2e/viewer.js',
      '/page/..%2fviewer.js',
      '/shots/a.arrow',
      '/api/tables/../../a',
      '//page/main.js',
    ])
      expect([path, (await client.ask(path)).status]).toEqual([path, 404]);
  });

  it('never takes a Kafka key for a path, and looks for it only below --inputs', async () => {
    await writeImage(at('inputs', 'yard', 'a.png'));
    const keys = [at('private.png'), '../private.png', 'C:\\far\\yard\\a.png'];
    const folder = await results(
      'collected',
      keys.map((key) => shotOf(key)),
      false,
    );
    const refused = expect.stringMatching(/--inputs/);
    const [without, withInputs] = [await serving(folder), await serving(folder, { inputs: [at('inputs')] })];
    expect(await Promise.all(keys.map((key) => frameOf(without, key)))).toEqual([refused, refused, refused]);
    expect(await Promise.all(keys.map((key) => frameOf(withInputs, key)))).toEqual([refused, refused, 200]);
  });

  it('says that an input has moved, and finds it again', async () => {
    const path = await writeImage(at('before', 'b.png'));
    const folder = await results('moved', [shotOf(path)], true);
    const client = await serving(folder);
    expect(await frameOf(client, path)).toBe(200);
    renameSync(at('before'), at('after'));
    expect(await frameOf(client, path)).toMatch(/has moved or gone.*--inputs/);
    expect(await frameOf(await serving(folder, { inputs: [at('after')] }), path)).toBe(200);
  });

  it('reads the note of places, version 1', async () => {
    write(at('old', '.framesift-sample.places'), readFileSync(`${ROOT}/test/samples/places-v1.json`));
    expect(await readPlaces(at('old'))).toEqual({
      places: [{ version: 1, directory: '/videos', fps: 12.5, renamed: [['gate', 'gate.mp4']], clips: '/clips' }],
      fromFiles: true,
    });
  });

  it('refuses a wrong request by its cause', async () => {
    const { ask } = await serving(at('empty'));
    const refusal = async (...words) => {
      const { status, json } = await ask(...words);
      return `${status} ${json.error}`;
    };
    expect(await refusal('/api/shots', { limit: 10_001 })).toMatch(
      /^400 limit: expected a whole number from 0 to 10000/,
    );
    expect(await refusal('/api/shots', { ofset: 1 })).toMatch(/^400 .*did you mean "offset"/);
    expect(await refusal('/api/shots', { format: 'xml' })).toMatch(/^400 format/);
    expect(await refusal('/api/frame')).toMatch(/^400 stream: it must be given/);
    expect(await refusal('/api/clip', { stream: 'a', from: 5, to: 5 })).toMatch(/^400 to: /);
    expect(await refusal('/api/search', { concept: 'a' })).toMatch(/^404 the results have no shots/);
    expect(await refusal('/api/health')).toMatch(/^404 .*--serve/);
    expect(await refusal('/api/shots', {}, { method: 'DELETE' })).toBe('405 this route takes GET');
    expect(await refusal('/view/config', {}, { method: 'POST', body: '{' })).toBe('400 the body is not JSON');
    expect(await refusal('/api/search', {}, { method: 'POST', headers: { 'content-length': 2 ** 27 } })).toMatch(
      /^413 .*64 MB/,
    );
  });
});

describe('the command', () => {
  it('takes the next port if the usual one is in use, but not if it was named', async () => {
    const [first, second] = [
      await serving(at('empty'), { port: undefined }),
      await serving(at('empty'), { port: undefined }),
    ];
    const { port } = new URL(first.url);
    expect(Number(new URL(second.url).port)).toBeGreaterThan(Number(port));
    const { status, errors } = await framesift(
      'run',
      'index',
      at('named.png'),
      '--out',
      at('never'),
      '--serve',
      '--port',
      port,
    );
    expect([status, errors]).toEqual([2, [expect.stringContaining(`port ${port} is in use`)]]);
  });

  it.each([
    [['serve', 'no-such-folder'], 'no-such-folder: no such file or folder'],
    [['serve', '.', '--allow-host', 'proxy.example'], 'so it needs a token'],
    [['run', 'index', 'a.mp4', '--out', 'b', '--port', '1'], 'need --serve'],
  ])('refuses %j', async (words, cause) => {
    expect(await framesift(...words)).toMatchObject({ status: 2, errors: [expect.stringContaining(cause)] });
  });
});
