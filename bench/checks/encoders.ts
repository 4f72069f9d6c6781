// The encoding papers' main claims, on Scene-15.
import { settings } from '../command.js';
import { configOf, onScenes } from '../encoders.js';
import { atLeast, atMost, type Figure } from '../figure.js';

const SECOND_ORDER = [
  'covariance',
  'bilinear',
  'smso',
  'generalized-gaussian',
  'robust-covariance',
  'compact-bilinear',
  'hadamard-bilinear',
];

export function* encoderClaims(): Generator<Figure> {
  const peaks: number[] = [];
  function accuracy(config: string, ...pairs: string[]): number {
    const outcome = onScenes(['--config', configOf(config), ...settings(...pairs)]);
    peaks.push(outcome.megabytes / 1024);
    return outcome.accuracy;
  }
  // One image of the 600 is 0.17 points.
  const ahead = (name: string, lead: number, least = 0.1): Figure =>
    atLeast(`${name}, in points`, 100 * lead, least, 1);
  const highOrder = accuracy('high-order');
  yield atLeast('Scene-15 accuracy of `high-order`', highOrder, 0.87, 3);
  yield ahead('its lead over `zero-order`', highOrder - accuracy('zero-order'));
  yield ahead('the lead of `subspace-vlad` over `vlad`', accuracy('subspace-vlad') - accuracy('vlad'));
  const average = accuracy('average');
  for (const head of SECOND_ORDER) yield ahead(`the lead of \`${head}\` over \`average\``, accuracy(head) - average, 5);
  const full = accuracy('covariance', 'encode.dims=128', 'encode.epochs=0');
  yield ahead(
    'the lead of `covariance` at 496 values over full covariance pooling',
    accuracy('covariance', 'encode.dims=31') - full,
    -2,
  );
  yield atMost('the most memory that training any of them takes, in GB', Math.max(...peaks), 4, 1);
}
