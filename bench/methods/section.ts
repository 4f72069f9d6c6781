export interface MethodRow {
  /** Its `--set` words. The first row of a section is its default. */
  readonly name: string;
  readonly advice: string;
  /** A cell for each column. */
  measure(): string[] | Promise<string[]>;
}

export interface Section {
  readonly title: string;
  readonly method: string;
  readonly columns: readonly string[];
  /** So many of the first columns are scores, in which more is better. The last is a time. */
  readonly scores: number;
  /** In so many after them, less is better. */
  readonly costs?: number;
  readonly rows: readonly MethodRow[];
}

/** The `key=value` pairs in a row's name. */
export const pairsOf = (name: string): string[] => (name === 'default' ? [] : name.split(' '));

/** Times this much apart are more than the machine's noise. */
const SLOWER = 1.25;

function verdict(cells: readonly string[], usual: readonly string[], { columns, scores, costs = 0 }: Section): string {
  const lost = columns
    .slice(0, scores + costs)
    .filter((_, i) => cells[i] && (i < scores ? 1 : -1) * (Number(cells[i]) - Number(usual[i])) < 0);
  if (Number(cells[cells.length - 1]) > SLOWER * Number(usual[usual.length - 1])) lost.push('time');
  return lost.length > 0 ? ` **Loses on ${lost.join(' and ')}.**` : '';
}

const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |\n`;
const label = (name: string): string => (name === 'default' ? name : `\`${name}\``);

/** The figures of a row in a page that was made before. */
export function cellsIn(page: string, { title, columns }: Section, { name }: MethodRow): string[] | undefined {
  const own = page.split('\n## ').find((part) => part.startsWith(`${title}\n`));
  const found = own?.split('\n').find((text) => text.startsWith(`| ${label(name)} |`));
  return found
    ?.split('|')
    .slice(2, 2 + columns.length)
    .map((cell) => cell.trim());
}

export function sectionText(section: Section, figures: ReadonlyMap<MethodRow, string[] | undefined>): string {
  const { title, method, columns, rows } = section;
  const usual = figures.get(rows[0]) ?? [];
  const lines = rows.flatMap((row) => {
    const cells = figures.get(row);
    return cells ? [line([label(row.name), ...cells, row.advice + verdict(cells, usual, section)])] : [];
  });
  const head = ['setting', ...columns, 'choose it when'];
  return `\n## ${title}\n\n${method}\n\n${line(head)}${line(head.map(() => '---'))}${lines.join('')}`;
}
