import fc from 'fast-check';

fc.configureGlobal({ seed: 20_141_031, numRuns: 40 });
