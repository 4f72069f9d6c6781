import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'framesift');
const JARS = join(CACHE, `kafka-${createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 12)}`);
const LEAST_JAVA = 17;

export const JAVA = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';

/** What has to be installed before a broker can start here, if anything. */
export function missingForKafka(): string | undefined {
  const { stderr } = spawnSync(JAVA, ['-version'], { encoding: 'utf8' });
  if (!(Number(/version "(\d+)/.exec(stderr ?? '')?.[1]) >= LEAST_JAVA)) return `Java ${LEAST_JAVA} or later`;
  return existsSync(JARS) || spawnSync('mvn', ['--version']).status === 0 ? undefined : 'Maven (mvn)';
}

/** The folder of Kafka's jars. Maven fetches them the first time. */
export function kafkaJars(): string {
  if (existsSync(JARS)) return JARS;
  console.error('Fetching Apache Kafka through Maven, this once.');
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(join(CACHE, 'partial-'));
  try {
    const words = ['-q', '-B', '-f', POM, 'dependency:copy-dependencies', `-DoutputDirectory=${partial}`];
    const { status, stdout } = spawnSync('mvn', words, { encoding: 'utf8' });
    if (status !== 0) throw new Error(`Maven could not fetch Kafka:\n${stdout}`);
    if (!existsSync(JARS)) renameSync(partial, JARS);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return JARS;
}
