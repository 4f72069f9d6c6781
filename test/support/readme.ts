import { readFileSync } from 'node:fs';
import { ROOT } from './command.js';

/** Every command in the README's shell blocks, without its comment. */
export const README_COMMANDS = [...readFileSync(`${ROOT}/README.md`, 'utf8').matchAll(/```sh\n(.*?)\n```/gs)]
  .flatMap(([, block]) => block.split('\n'))
  .map((line) => line.replace(/ +#.*/, ''));
