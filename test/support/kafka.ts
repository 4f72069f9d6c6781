import { missingForKafka } from '../../scripts/kafka/jars.js';
import { loadKafka } from '../../src/io/kafka/client.js';

function whatIsMissing() {
  try {
    loadKafka();
    return missingForKafka();
  } catch {
    return 'node-rdkafka';
  }
}

export const missing = whatIsMissing();
if (missing)
  process.stderr.write(
    `\n${'!'.repeat(72)}\n  THE KAFKA TESTS ARE SKIPPED: they need ${missing}.\n${'!'.repeat(72)}\n\n`,
  );
