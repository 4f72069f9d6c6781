import { write } from './files.js';

/**
 * An environment in which the first worker thread to send its `count`-th result crashes instead, as does
 * any that is given a message with the header "poison".
 */
export function crashOnce(mark, count) {
  const script = `
    const { isMainThread, parentPort } = require('node:worker_threads');
    const fs = require('node:fs');
    let sent = 0;
    if (!isMainThread) {
      const post = parentPort.postMessage.bind(parentPort);
      const poisoned = [];
      parentPort.postMessage = (notice) => {
        for (const { type } of notice.events ?? []) {
          if (type === 'outcome' && poisoned.shift()) process.exit(1);
          if (/^out/.test(type) && ++sent === ${count} && !fs.existsSync(${JSON.stringify(mark)})) {
            fs.writeFileSync(${JSON.stringify(mark)}, '');
            process.exit(1);
          }
        }
        post(notice);
      };
      const on = parentPort.on.bind(parentPort);
      parentPort.on = (name, listener) => on(name, (order) => {
        if (order.type === 'task') poisoned.push(order.task.message?.headers.poison);
        listener(order);
      });
    }`;
  return { NODE_OPTIONS: `--require ${JSON.stringify(write(`${mark}.cjs`, script))}` };
}
