import {
  type ListedColumn,
  type RuntimeDialect,
  type Statement,
  subject,
  type Template,
} from '../../dialects/api/runtime.js';
import { HopeDbError } from '../errors.js';

/** Gathers a statement's parameters. They must be added in the order in which they stand in its text. */
export class Parameters {
  /** Set once the statement has a filter on a relation. */
  hasSubquery = false;
  readonly #values: unknown[] = [];

  constructor(readonly dialect: RuntimeDialect) {}

  /** Returns the value's placeholder. */
  add(value: unknown): string {
    return this.dialect.parameter(this.#values.push(value));
  }

  /** A template's SQL, for the column or expression `sql`. */
  fill(template: Template, sql: string): string {
    return template
      .map((part) => (part === subject ? sql : typeof part === 'string' ? part : this.add(part.value)))
      .join('');
  }

  get count(): number {
    return this.#values.length;
  }

  /** Drops the parameters after the first `count`, when the SQL that used them is discarded. */
  keepFirst(count: number): void {
    this.#values.length = count;
  }

  list(values: readonly unknown[]): string {
    return `(${values.map((value) => this.add(value)).join(', ')})`;
  }

  /** The condition that the columns equal any one of the rows. Given their `fields`, there may be any number of rows. */
  among(columns: readonly string[], rows: readonly (readonly unknown[])[], fields?: readonly ListedColumn[]): string {
    if (rows.length === 0) return '1 = 0';
    const isQuicker = rows.length > 1 && columns.length === 1 && this.dialect.longLists.suitsShortLists;
    const list = fields && (isQuicker || isSentWhole(rows.length, fields)) && this.#longList(rows, fields);
    if (list) return this.fill([subject, ...list], columns.length > 1 ? `(${columns.join(', ')})` : columns.join(''));
    if (rows.length > 1 && columns.length === 1) return `${columns[0]} in ${this.list(rows.map(([value]) => value))}`;
    const equal = rows.map((row) =>
      columns.map((column, index) => `${column} = ${this.add(row[index])}`).join(' and '),
    );
    return rows.length === 1 ? equal.join('') : `(${equal.join(' or ')})`;
  }

  statement(sql: string): Statement {
    const { maxParameters, title } = this.dialect;
    if (this.#values.length > maxParameters)
      throw new HopeDbError(`a filter has more than the ${maxParameters} values that ${title} takes`);
    return { sql, parameters: this.#values };
  }

  #longList(rows: readonly (readonly unknown[])[], fields: readonly ListedColumn[]): Template | undefined {
    const [only, second] = fields;
    if (!only || second) return this.dialect.longLists.rows(rows, fields);
    const values = rows.map(([value]) => value);
    return this.dialect.longLists.values(values, only.type);
  }
}

/** How many keys go into one statement. SQLite nests no more than 1,000 conditions. */
export const keysPerStatement = 500;

/** A list of more values than this does not take a parameter for each. */
export const longList = 500;

/** Whether a list goes to the dialect's `longLists`. MariaDB would compare a decimal with parameters in a list as doubles. */
export function isSentWhole(length: number, columns: readonly Pick<ListedColumn, 'type'>[]): boolean {
  return length > (columns.length === 1 && columns.every(({ type }) => 'precision' in type) ? 1 : longList);
}

export function* chunksOf<Item>(items: readonly Item[], size: number): Iterable<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
