// Tables in text, as spreadsheets save them and as people type them.
import { parse } from 'csv-parse/sync';
import { causeOf, UsageError } from '../errors.js';
import { readText } from './text-file.js';

export interface SheetLine {
  /** `clips.csv, line 12`, for messages. */
  readonly place: string;
  readonly cells: readonly string[];
}

export interface SheetRow {
  readonly place: string;
  /** Any column's text, or empty. */
  cell(name: string): string;
  /** The same, for a column of numbers or times. It refuses a comma that may be either kind of separator. */
  figure(name: string): string;
}

export interface Sheet {
  /** In lower case. */
  readonly columns: readonly string[];
  readonly rows: readonly SheetRow[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
/** A thousand to some, and one to others. */
export const AMBIGUOUS_COMMA = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** With a decimal point or comma. NaN for anything else. */
export function numberIn(text: string): number {
  const plain = text.replace('\u2212', '-');
  const value = NUMBER.test(plain) ? Number(plain.replace(',', '.')) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

const columnName = (cell: string): string => cell.replaceAll('"', '').trim().toLowerCase();

export function readSheetText(file: string): Promise<string> {
  return readText(file).catch((error: unknown) => {
    throw new UsageError(`${file}: ${causeOf(error)}`);
  });
}

/** Those that are not blank. Cells are trimmed. */
export function linesOf(text: string, delimiter: string, file: string): SheetLine[] {
  const lines: SheetLine[] = [];
  try {
    parse(text, {
      ...{ delimiter, record_delimiter: '\n', relax_column_count: true, relax_quotes: true, trim: true },
      on_record(record: string[], { lines: line }): undefined {
        const cells = record.map((cell) => cell.trim());
        if (cells.some(Boolean)) lines.push({ place: `${file}, line ${line}`, cells });
      },
    });
  } catch (error) {
    throw new UsageError(`${file}: ${causeOf(error)}`);
  }
  return lines;
}

/** The first line with a cell that is `key`: a title may stand above it. */
export function findHeader(text: string, key: string): { line: number; delimiter: string } | undefined {
  const lines = text.split('\n');
  for (const [line, own] of lines.entries()) {
    const delimiter = DELIMITERS.find((mark) => own.split(mark).map(columnName).includes(key));
    if (delimiter) return { line, delimiter };
  }
  return undefined;
}

/** Undefined if no line has the column `key`. */
export function parseSheet(text: string, key: string, file: string): Sheet | undefined {
  const header = findHeader(text, key);
  if (!header) return undefined;
  const { line, delimiter } = header;
  const body = '\n'.repeat(line) + text.split('\n').slice(line).join('\n');
  const [top, ...rest] = linesOf(body, delimiter, file);
  const columns = top.cells.map(columnName);
  // Joining two files leaves the second's header among the rows.
  const isHeader = ({ cells }: SheetLine): boolean => columns.every((name, i) => name === columnName(cells[i] ?? ''));
  const rows = rest
    .filter((own) => !isHeader(own))
    .map(({ place, cells }): SheetRow => {
      if (cells.slice(columns.length).some(Boolean))
        throw new UsageError(`${place}: more cells than the header has; quote a cell that holds "${delimiter}"`);
      function cell(name: string): string {
        const [first = '', ...others] = cells.filter((own, i) => own !== '' && columns[i] === name);
        if (others.some((own) => own !== first))
          throw new UsageError(`${place}: two columns are named "${name}", and they differ`);
        return first;
      }
      function figure(name: string): string {
        const own = cell(name);
        if (delimiter === ',' && AMBIGUOUS_COMMA.test(own))
          throw new UsageError(
            `${place}: ${name} "${own}" is ambiguous; write ${own.replace(',', '')} or ${own.replace(',', '.')}`,
          );
        return own;
      }
      return { place, cell, figure };
    });
  return { columns, rows };
}
