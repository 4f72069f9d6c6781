import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { openWebhook } from '../../src/io/webhook.js';

it.each([
  ['me:a%40b', 'me:a@b'],
  ['me:50%off', 'me:50%off'],
  [':token', ':token'],
])('logs in as %s of its URL', async (written, login) => {
  const sent = [];
  const server = createServer(({ headers }, response) => {
    sent.push(headers.authorization);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://${written}@127.0.0.1:${server.address().port}/`;
  const { post, close } = openWebhook({ url, retrySeconds: 0 }, expect.unreachable);
  post('key', {});
  await close();
  expect(sent).toEqual([`Basic ${btoa(login)}`]);
});
