// Labelled signals: a row for each, with its label and then its values, as in the UCR archive. Or a table
// with the columns event_id and label, whose signals are in a run's events.
import { UsageError } from '../errors.js';
import type { LabelledSignal } from '../methods/signals/classifier.js';
import { filesOf } from './arrow/read-tables.js';
import { findHeader, linesOf, numberIn, parseSheet, readSheetText, type Sheet, type SheetLine } from './sheet.js';

const LEAST_VALUES = 3;
/** Enough of a file to tell its kind by. */
const OPENING_LINES = 20;
const LABEL_HEADING = /^(label|class|target)$/i;

const isNumber = (cell: string): boolean => !Number.isNaN(numberIn(cell));

/** Without the title and the header, if there are any. */
function signalLines(text: string, path: string): SheetLine[] {
  // A title may hold any mark, so the delimiter is sought in the last line.
  const last = text.trimEnd().split('\n').at(-1) ?? '';
  const delimiter = ['\t', ';', '|', ','].find((own) => last.includes(own));
  const lines = linesOf(delimiter ? text : text.replace(/^ +/gm, '').replace(/ +/g, '\t'), delimiter ?? '\t', path);
  const first = lines.findIndex(({ cells: [label, ...values] }) => !LABEL_HEADING.test(label) && values.some(isNumber));
  return lines.slice(Math.max(0, first));
}

/** By its first rows. */
export async function holdsSignals(path: string): Promise<boolean> {
  try {
    const opening = (await readSheetText(path)).split('\n', OPENING_LINES).join('\n');
    if (findHeader(opening, 'event_id')) return true;
    const values = signalLines(opening, path)[0].cells.slice(1, 1 + LEAST_VALUES);
    return !findHeader(opening, 'path') && values.length === LEAST_VALUES && values.every(isNumber);
  } catch {
    return false;
  }
}

/** Shorter signals may be padded with blanks or NaN. */
function signalOf({ place, cells: [label, ...cells] }: SheetLine): LabelledSignal {
  while (cells.length > 0 && /^(nan)?$/i.test(cells[cells.length - 1])) cells.pop();
  const signal = Float32Array.from(cells, numberIn);
  const bad = signal.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new UsageError(`${place}: value ${bad + 1} is "${cells[bad]}", which is not a number`);
  if (!label || cells.length === 0) throw new UsageError(`${place}: expected a label and then some values`);
  return { label: label.normalize(), signal };
}

async function eventSignals(
  { columns, rows }: Sheet,
  path: string,
  folder: string | undefined,
): Promise<LabelledSignal[]> {
  if (!columns.includes('label')) throw new UsageError(`${path}: it has no "label" column`);
  if (folder === undefined) throw new UsageError(`${path} names events; give their run's --out as --index`);
  const wanted = new Set(rows.map(({ cell }) => cell('event_id')));
  const signals = new Map<string, Float32Array>();
  for await (const table of filesOf(folder, 'events')) {
    for (const row of table)
      if (wanted.has(row.event_id) && row.signal.length > 0) signals.set(row.event_id, Float32Array.from(row.signal));
  }
  return rows
    .filter(({ cell }) => cell('label'))
    .map(({ place, cell }) => {
      const signal = signals.get(cell('event_id'));
      if (!signal) throw new UsageError(`${place}: ${folder} has no closed event ${cell('event_id')} with a signal`);
      return { label: cell('label').normalize(), signal };
    });
}

export async function readSignals(path: string, folder?: string): Promise<LabelledSignal[]> {
  const text = await readSheetText(path);
  const events = parseSheet(text, 'event_id', path);
  const signals = events ? await eventSignals(events, path, folder) : signalLines(text, path).map(signalOf);
  if (signals.length === 0) throw new UsageError(`${path}: it has no labelled signal`);
  return signals;
}
