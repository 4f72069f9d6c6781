// Labelled signals: a row for each, with its label and then its values, as in the UCR archive. Or a table
// with the columns event_id and label, whose signals are in a run's events.
import { causeOf, UsageError } from '../errors.js';
import type { LabelledSignal } from '../methods/signals/classifier.js';
import { filesOf } from './arrow/read-tables.js';
import { readText } from './text-file.js';

const LEAST_VALUES = 3;
const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;

interface Line {
  readonly number: number;
  readonly cells: string[];
}

function linesOf(text: string): Line[] {
  const separator = ['\t', ';', ','].find((own) => text.includes(own)) ?? / +/;
  return text
    .split(/\r\n?|\n/)
    .map((line, i) => ({
      number: i + 1,
      cells: line
        .trim()
        .split(separator)
        .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1')),
    }))
    .filter(({ cells }) => cells.some(Boolean));
}

const columnOf = ({ cells }: Line, name: string): number => cells.findIndex((cell) => cell.toLowerCase() === name);

/** By its first row. */
export async function holdsSignals(path: string): Promise<boolean> {
  const [first] = linesOf((await readText(path).catch(() => '')).slice(0, 4096));
  if (!first) return false;
  const values = first.cells.slice(1, 1 + LEAST_VALUES);
  return (
    columnOf(first, 'event_id') >= 0 || (values.length === LEAST_VALUES && values.every((cell) => NUMBER.test(cell)))
  );
}

/** Shorter signals may be padded with blanks or NaN. */
function signalOf({ number, cells: [label, ...cells] }: Line, path: string): LabelledSignal {
  while (cells.length > 0 && /^(nan)?$/i.test(cells[cells.length - 1])) cells.pop();
  const signal = Float32Array.from(cells, (cell) => (NUMBER.test(cell) ? Number(cell.replace(',', '.')) : NaN));
  const bad = signal.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new UsageError(`${path}, line ${number}: value ${bad + 1} is "${cells[bad]}", which is not a number`);
  if (!label || cells.length === 0)
    throw new UsageError(`${path}, line ${number}: expected a label and then some values`);
  return { label, signal };
}

async function eventSignals(
  [header, ...rows]: Line[],
  path: string,
  folder: string | undefined,
): Promise<LabelledSignal[]> {
  const [id, label] = ['event_id', 'label'].map((name) => columnOf(header, name));
  if (label < 0) throw new UsageError(`${path}: it has no "label" column`);
  if (folder === undefined) throw new UsageError(`${path} names events; give their run's --out as --index`);
  const wanted = new Set(rows.map(({ cells }) => cells[id]));
  const signals = new Map<string, Float32Array>();
  for await (const table of filesOf(folder, 'events')) {
    for (const row of table)
      if (wanted.has(row.event_id) && row.signal.length > 0) signals.set(row.event_id, Float32Array.from(row.signal));
  }
  return rows
    .filter(({ cells }) => cells[label])
    .map(({ number, cells }) => {
      const signal = signals.get(cells[id]);
      if (!signal)
        throw new UsageError(`${path}, line ${number}: ${folder} has no closed event ${cells[id]} with a signal`);
      return { label: cells[label], signal };
    });
}

export async function readSignals(path: string, folder?: string): Promise<LabelledSignal[]> {
  const lines = linesOf(
    await readText(path).catch((error: unknown) => {
      throw new UsageError(`${path}: ${causeOf(error)}`);
    }),
  );
  const signals =
    lines[0] && columnOf(lines[0], 'event_id') >= 0
      ? await eventSignals(lines, path, folder)
      : lines.map((line) => signalOf(line, path));
  if (signals.length === 0) throw new UsageError(`${path}: it has no labelled signal`);
  return signals;
}
