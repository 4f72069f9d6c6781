// Cut Pursuit beside its authors' package, and its warm start beside a cold one.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gridGraph } from '../src/methods/graph/grid.js';
import { networkOf } from '../src/methods/graph/min-cut.js';
import { columnOf, type Signal } from '../src/methods/graph/signal.js';
import { denoising } from '../src/methods/pursuit/losses.js';
import { minimalPartition } from '../src/methods/pursuit/minimal-partition.js';
import { type Fit, leastVariation, type Variation } from '../src/methods/pursuit/total-variation.js';
import { ownMilliseconds } from './command.js';
import { CACHE, scratchPath } from './data.js';
import { atMost, type Figure, ratio } from './figure.js';
import { PEERS } from './peers.js';
import { noisy, PHANTOM_SIDE, phantom, photograph, type Still, signalOf } from './stills.js';

const TOLERANCE = { length: 1e-3, variation: 1e-4, path: 1e-5 };
const PATH = { steps: 20, from: 10, to: 0.1 };

/** The package is built for NumPy 1, so it can't share the other peers' Python. */
function pursuitPython(): string {
  const python = join(CACHE, 'venv-pursuit', 'bin', 'python');
  if (spawnSync(python, ['-c', 'import pycut_pursuit.cp_d0_dist']).status === 0) return python;
  execFileSync('python3', ['-m', 'venv', join(CACHE, 'venv-pursuit')], { stdio: 'inherit' });
  execFileSync(python, ['-m', 'pip', 'install', '-q', 'numpy<2', 'pycut-pursuit==0.1.4'], { stdio: 'inherit' });
  return python;
}

function peer(penalty: string, lambda: number, { graph, values }: Signal): [number, number] {
  const [data, ...arrays] = [values.values, graph.starts, graph.targets, graph.weights].map((array) => {
    const path = scratchPath('array');
    writeFileSync(path, array);
    return path;
  });
  const words = [join(PEERS, 'cut_pursuit.py'), penalty, String(lambda), data, String(values.columns), ...arrays];
  const [energy, seconds] = String(execFileSync(pursuitPython(), words)).split(' ').map(Number);
  return [energy, 1000 * seconds];
}

const variationOf = ({ graph, areas, values }: Signal, lambda: number, tolerance: number): Variation => ({
  graph,
  network: networkOf(graph),
  loss: denoising(columnOf(values, 0), areas),
  lambda,
  tolerance,
});

function* againstPeer(name: string, still: Still, penalty: 'length' | 'variation', lambda: number): Generator<Figure> {
  const signal = signalOf(still, gridGraph(still.width, still.height, 8));
  const solve = (): { energies: readonly number[] } =>
    penalty === 'length'
      ? minimalPartition(signal, { lambda, backward: 'merge', tolerance: TOLERANCE.length })
      : leastVariation(variationOf(signal, lambda, TOLERANCE.variation));
  const [{ energies }, ours] = ownMilliseconds(solve);
  const [energy, theirs] = peer(penalty, lambda, signal);
  const title = `Cut Pursuit, ${penalty}, ${name}`;
  yield atMost(`${title}: energy over pycut-pursuit's`, Math.min(...energies) / energy, 1.01, 4);
  const figure = atMost(`${title}: time over pycut-pursuit's`, ours / theirs, 1.5, 2);
  yield { ...figure, value: `${figure.value} (${ours.toFixed(0)} against ${theirs.toFixed(0)} ms)` };
}

function* warmAgainstCold(name: string, still: Still): Generator<Figure> {
  const signal = signalOf(still, gridGraph(still.width, still.height, 4));
  const lambdas = Array.from(
    { length: PATH.steps },
    (_, i) => PATH.from * (PATH.to / PATH.from) ** (i / (PATH.steps - 1)),
  );
  const shared = variationOf(signal, 0, TOLERANCE.path);
  let last: Fit | undefined;
  const times = { warm: 0, cold: 0 };
  let apart = 0;
  for (const lambda of lambdas) {
    const [warm, warmTime] = ownMilliseconds(() => leastVariation({ ...shared, lambda }, last));
    const network = { ...shared.network, flows: new Float64Array(shared.network.flows.length) };
    const [cold, coldTime] = ownMilliseconds(() => leastVariation({ ...shared, network, lambda }));
    last = warm;
    times.warm += warmTime;
    times.cold += coldTime;
    apart = Math.max(apart, Math.min(...warm.energies) / Math.min(...cold.energies));
  }
  yield ratio(`the total-variation path on ${name}, warm against cold`, times.warm, times.cold, 2);
  yield atMost("its worst energy over the cold start's", apart, 1.0001, 5);
}

export async function* pursuitSpeed(): AsyncGenerator<Figure> {
  const head = noisy(phantom(PHANTOM_SIDE));
  const [colour, grey] = [await photograph(0, 3), await photograph(0, 1)];
  yield* againstPeer('the noisy phantom', head, 'length', 0.12);
  yield* againstPeer('a colour photograph', colour, 'length', 0.5);
  yield* againstPeer('the noisy phantom', head, 'variation', 0.4);
  yield* againstPeer('a grey photograph', grey, 'variation', 0.5);
  yield* warmAgainstCold('the noisy phantom', head);
  yield* warmAgainstCold('a grey photograph', grey);
}
