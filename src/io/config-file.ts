import { isScalar, type Pair, parseDocument, type Scalar, visit } from 'yaml';
import { causeOf, UsageError } from '../errors.js';
import { isLayer, type Layer, layered } from '../pipelines/layers.js';
import { LIMITS, TOO_DEEP, withinNesting } from './limits.js';
import { AMBIGUOUS_COMMA, numberIn } from './sheet.js';
import { readText } from './text-file.js';
import { secondsIn } from './time-text.js';

/** The parser's faults that have a plainer meaning than its words, or a way out. */
const REMEDIES: Readonly<Record<string, string>> = {
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape; put a Windows path in single quotes',
  MULTIPLE_DOCS: 'a second "---" starts another config; keep one in a file',
  RESOURCE_EXHAUSTION: TOO_DEEP,
};

/** A decimal comma, or h:mm:ss for a key of seconds, as its number. "1,000" stays text, and its key then refuses it. */
function figureIn(key: string, text: string): string | number {
  if (AMBIGUOUS_COMMA.test(text)) return text;
  if (/^[+-]?\d+,\d+$/.test(text)) return numberIn(text);
  return (/seconds$/i.test(key) && text.includes(':') ? secondsIn(text) : undefined) ?? text;
}

const isUnquoted = (node: unknown): node is Scalar<string> =>
  isScalar(node) && node.type === 'PLAIN' && typeof node.value === 'string';

function readFigure(_: unknown, { key, value }: Pair): typeof visit.SKIP | undefined {
  // These are librdkafka's, and may be passwords.
  if (String(key) === 'properties') return visit.SKIP;
  if (isUnquoted(value)) Object.assign(value, { value: figureIn(String(key), value.value) });
  return undefined;
}

/** YAML reads a heading with nothing under it as null. That is the same as leaving it empty. */
function withEmptySections(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withEmptySections);
  if (!isLayer(value)) return value ?? {};
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, withEmptySections(own)]));
}

function parseYaml(text: string): unknown {
  const document = parseDocument(text, { logLevel: 'error', merge: true });
  const [fault] = document.errors;
  // A YAML error goes on to quote the file.
  if (fault)
    throw new Error(
      REMEDIES[fault.code]
        ? `line ${fault.linePos?.[0].line}: ${REMEDIES[fault.code]}`
        : fault.message.replace(/:\n.*/s, ''),
    );
  visit(document, { Pair: readFigure });
  return withinNesting(document.toJS({ maxAliasCount: LIMITS.aliases }));
}

export async function readConfigFile(path: string): Promise<Layer> {
  let config: unknown;
  try {
    // Text from a web page is indented with spaces that do not break.
    const text = (await readText(path, LIMITS.configBytes)).replace(/^[ \u00a0]+|:\u00a0/gm, (run) =>
      run.replaceAll('\u00a0', ' '),
    );
    config = withEmptySections(parseYaml(text));
  } catch (error) {
    throw new UsageError(`${path}: ${error instanceof RangeError ? TOO_DEEP : causeOf(error)}`);
  }
  if (!isLayer(config)) throw new UsageError(`${path}: a config is a list of "key: value" lines`);
  return config;
}

function valueIn(keys: readonly string[], text: string): unknown {
  // A password that looks like a number must stay as it was typed.
  if (keys[0] === 'kafka' && keys[1] === 'properties' && keys.length > 2) return text;
  try {
    const value = parseYaml(text);
    return value === text ? figureIn(keys[keys.length - 1], text) : value;
  } catch {
    return text;
  }
}

function parseSetting(setting: string): Layer {
  const [, path, text] = /^([^=]+)=(.+)$/s.exec(setting) ?? [];
  const keys = path?.trim().split('.');
  if (!keys || keys.includes('') || keys.length > LIMITS.nesting)
    throw new UsageError(`--set ${setting.replace(/=.+/s, '=...')}: expected key=value, as in assign.method=exact`);
  return keys.reduceRight((inner, key) => ({ [key]: inner }), valueIn(keys, text)) as Layer;
}

/** The words of `--set` as one layer. Each value is read as YAML. */
export function parseSettings(settings: readonly string[]): Layer {
  return layered(...settings.map(parseSetting));
}
