// These install from the registry and compile, so they have a command of their own: npm run test:package
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/package/*.check.ts'], testTimeout: 900_000, hookTimeout: 300_000 },
});
