/** Highest first. A layer imports only from itself and those below it. */
const LAYERS = ['cli', 'viewer', 'runtime', 'io', 'pipelines', 'operators', 'methods', 'kernels'];

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    ...LAYERS.map((layer, i) => ({
      name: `${layer}-imports-downward`,
      severity: 'error',
      from: { path: `^src/${layer}/` },
      to: { path: ['^src/index\\.ts', ...LAYERS.slice(0, i).map((above) => `^src/${above}/`)] },
    })),
    {
      name: 'methods-know-no-rxjs',
      severity: 'error',
      from: { path: '^src/(methods|kernels)/' },
      to: { path: 'node_modules/rxjs/' },
    },
    {
      name: 'bytes-pass-through-io',
      severity: 'error',
      from: { path: '^src/(pipelines|operators|methods|kernels)/' },
      to: { path: '^(node:)?(fs|net|https?|child_process)(/|$)' },
    },
    {
      name: 'the-page-stands-alone',
      severity: 'error',
      from: { path: '^src/viewer/(page/|shapes\\.ts)' },
      to: { pathNot: '^src/viewer/(page/|shapes\\.ts)' },
    },
    {
      name: 'the-page-runs-only-in-a-browser',
      severity: 'error',
      from: { pathNot: '^src/viewer/page/' },
      to: { path: '^src/viewer/page/' },
    },
    {
      name: 'kafka-stays-off-worker-threads',
      severity: 'error',
      from: { path: '^src/(runtime/worker|viewer/live/thread|index)\\.ts' },
      to: { path: '^src/io/kafka/client\\.ts', reachable: true },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
