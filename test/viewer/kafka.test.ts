// Against a real Apache Kafka, on a free loopback port.
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type Broker, startBroker } from '../../scripts/kafka/broker.js';
import { openProducer } from '../../src/io/kafka/producer.js';
import { missing } from '../support/kafka.js';
import { SIZE, walker, yard } from '../support/yard.js';
import {
  browsing,
  colourAt,
  commandServing,
  eventually,
  noBrowser,
  ODD,
  ODD_SHOWN,
  optionsOf,
  saturationOf,
} from './support.js';

describe.skipIf(missing || noBrowser)('--serve on Kafka', () => {
  const open = browsing();
  let broker: Broker;
  beforeAll(async () => {
    broker = await startBroker();
  });
  afterAll(() => broker?.stop());

  it('shows the frames, masks, events and lag of a run that writes no file', async () => {
    const producer = await openProducer(broker.address, ['frames'], 1e7);
    onTestFinished(producer.close);
    // Someone comes in, and then stays in the middle.
    const frames = yard(400, { things: [walker(40, 400, (t) => [Math.min(80, 10 + 5 * t), 60])] });
    async function sendUpTo(end) {
      while (frames[0]?.index < end) {
        const { index, time, pixels } = frames.shift();
        const headers = { frame: String(index), time: String(time), type: 'gray', width: '160', height: '120' };
        await producer.send({ topic: 'frames', key: ODD, value: pixels, headers });
      }
      await producer.flush();
    }
    await sendUpTo(60);
    const words = [
      'run',
      'watch',
      '--brokers',
      broker.address,
      '--topic',
      'frames',
      '--out-prefix',
      'seen',
      '--threads',
      '1',
      '--serve',
    ];
    const { url, ask, json, child, done } = await commandServing(words);
    await eventually(async () => (await ask('/api/health')).json).toMatchObject({
      frames: 60,
      lag_messages: 0,
      streams: [{ stream: ODD }],
    });
    const { operators, streams } = await json('/api/health');
    expect(operators.map(({ operator }) => operator)).toEqual(expect.arrayContaining(['findMotion', 'decode']));
    expect(streams[0].lag_seconds).toBeGreaterThan(0);

    const page = await open(url);
    await optionsOf(page, 'Events').filter({ hasText: ODD_SHOWN }).waitFor();
    const tile = optionsOf(page, 'Streams').filter({ hasText: ODD_SHOWN }).locator('canvas');
    await eventually(async () => {
      await sendUpTo(frames[0].index + 1);
      const [person, ground] = await Promise.all([80, 130].map((x) => colourAt(tile, SIZE, [x, 68])));
      return [saturationOf(person) > 30, saturationOf(ground) < 10 && ground[0] > 50];
    }).toEqual([true, true]);
    await page.getByRole('link', { name: 'Health' }).click();
    await page.getByText('messages behind').waitFor();
    child.kill('SIGTERM');
    expect(await done).toMatchObject({ status: 0 });
    await page.getByText('The server has stopped.').waitFor();
  });
});
