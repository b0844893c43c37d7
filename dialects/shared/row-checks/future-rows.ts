import { storedValues } from '../../../src/diff/enums.js';
import type { ColumnPair, MovedColumn, Pair, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { holdsAll, integerRange, sameType } from '../../../src/model/column-type.js';
import { columnOf, keyOf } from '../../../src/model/lookup.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import { columnsIn } from '../../../src/sql/expression.js';
import type { Dialect } from '../../api/dialect.js';
import type { RowCheck } from '../../api/plan.js';
import { fillsNulls, newValue, recodes } from '../sql/new-value.js';
import { Pending } from './pending.js';
import type { ValueFault } from './value-fault.js';
import { exactText, valueFaults } from './value-faults.js';

/** The rows that a table will have after a transition, as SQL over the tables as they are before it. */
export class FutureRows {
  readonly #origins: ReadonlyMap<string, ColumnPair | MovedColumn>;

  constructor(
    readonly table: Table,
    /** The table that has one row for each of them today. */
    readonly source: Table,
    origins: readonly (ColumnPair | MovedColumn)[],
    readonly dialect: Dialect,
    readonly edit?: TableEdit,
    readonly pending = new Pending(),
  ) {
    this.#origins = new Map(origins.map((pair) => [pair.after.name, pair]));
  }

  from(alias: string): string {
    return `${this.dialect.sql.qualify(this.source.name)} ${alias}`;
  }

  /** Counts the rows, as `t`, that meet `where`. */
  check(columns: readonly string[], problem: string, where?: string, from = this.from('t')): RowCheck {
    const sql = `SELECT COUNT(*) AS count FROM ${from}${where ? ` WHERE ${where}` : ''}`;
    return { table: this.table.name, columns, problem, sql };
  }

  /** Where a column's values come from. A new column has no origin. */
  origin(name: string): ColumnPair | MovedColumn | undefined {
    return this.#origins.get(name);
  }

  /** Whether the column's values are other than they were, or compare otherwise. */
  changes(name: string): boolean {
    const pair = this.origin(name);
    if (!pair) return true;
    const { before, after } = pair;
    if (!sameType(before.type, after.type) || recodes(pair) || fillsNulls(pair)) return true;
    if (before.collation !== after.collation || nativeEnumOf(before) !== nativeEnumOf(after)) return true;
    if (!after.computed) return false;
    return 'source' in pair || pair.recomputed || columnsIn(after.computed.sql).some((input) => this.changes(input));
  }

  /** Whether the column is as it was, or has the same integers in a wider type. */
  keepsValues(name: string): boolean {
    const pair = this.origin(name);
    if (!pair || 'source' in pair) return false;
    if (!this.changes(name)) return true;
    const isPlain = (column: Column): boolean => !!integerRange(column.type) && !column.enum && !column.computed;
    return (
      isPlain(pair.before) && isPlain(pair.after) && holdsAll(pair.after.type, pair.before.type) && !fillsNulls(pair)
    );
  }

  isAlwaysNull(name: string): boolean {
    const column = columnOf(this.table, name);
    return !this.origin(name) && !column.computed && !column.default;
  }

  /** Whether the column is new, and the engine gives each row a value of its own. */
  isNumbered(name: string): boolean {
    const strategy = columnOf(this.table, name).generated?.strategy;
    return !this.origin(name) && (strategy === 'identity' || strategy === 'sequence');
  }

  /** With `use`, what that makes of the value. */
  oldValue(pair: Pair<Column> | MovedColumn, alias: string, use = (value: string): string => value): string {
    const { sql } = this.dialect;
    const column = sql.quote(pair.before.name);
    if (!('source' in pair) || keyOf(pair.source.name) === keyOf(this.source.name)) return use(`${alias}.${column}`);
    const match = pair.source.primaryKey.map(
      (key, position) => `m.${sql.quote(key)} = ${alias}.${sql.quote(this.source.primaryKey[position] ?? key)}`,
    );
    return `(SELECT ${use(`m.${column}`)} FROM ${sql.qualify(pair.source.name)} m WHERE ${match.join(' AND ')})`;
  }

  /** The ways in which a column's old value can fail. MySQL's JSON_TABLE takes no correlated subquery, so it goes inside. */
  faults(pair: Pair<Column> | MovedColumn, alias: string): ValueFault[] {
    const faultsOf = (value: string): ValueFault[] => valueFaults(pair, value, this.dialect);
    const faults = faultsOf(this.oldValue(pair, alias));
    return faults.map(({ problem, condition }, position) => ({
      problem,
      condition: condition.includes('JSON_TABLE(')
        ? this.oldValue(pair, alias, (value) => faultsOf(value)[position]?.condition ?? condition)
        : condition,
    }));
  }

  /** Of a column that is not computed. Undefined where it is NULL in every row. A native enum's is its label, as text. */
  value(name: string, alias: string): string | undefined {
    const pair = this.origin(name);
    return pair ? this.converted(pair, alias) : this.dialect.sql.defaultValue(asText(columnOf(this.table, name)));
  }

  /** A value that does not fit counts as NULL, since another check names it. */
  converted(pair: Pair<Column> | MovedColumn, alias: string): string {
    const old = this.oldValue(pair, alias);
    const faults = this.faults(pair, alias).map(({ condition }) => `(${condition})`);
    const label = pair.before.enum?.native === undefined ? old : exactText(old, this.dialect);
    const value = newValue({ ...pair, before: asText(pair.before), after: asText(pair.after) }, label, this.dialect);
    if (faults.length === 0) return value;
    return `CASE WHEN ${old} IS NOT NULL AND (${faults.join(' OR ')}) THEN NULL ELSE ${value} END`;
  }
}

function nativeEnumOf({ enum: it }: Column): string | undefined {
  return it?.native === undefined ? undefined : JSON.stringify([it.native, storedValues(it)]);
}

function asText(column: Column): Column {
  return column.enum?.native === undefined ? column : { ...column, enum: { ...column.enum, native: undefined } };
}

/** Finds the future rows of a table by its new name. A table that starts empty has none. */
export function futureRowsOf(transition: Transition, dialect: Dialect): (name: ObjectName) => FutureRows | undefined {
  const touched = new Map<string, FutureRows | undefined>();
  const pending = Pending.of(transition, dialect);
  for (const { table, filledFrom, movedIn } of transition.created) {
    const origins = filledFrom ? [...keyPairs(table, filledFrom), ...movedIn] : [];
    touched.set(
      keyOf(table.name),
      filledFrom && new FutureRows(table, filledFrom, origins, dialect, undefined, pending),
    );
  }
  for (const edit of transition.altered) {
    const { before, after, columns } = edit;
    touched.set(
      keyOf(after.name),
      new FutureRows(after, before, [...columns.kept, ...columns.movedIn], dialect, edit, pending),
    );
  }

  return (name) => {
    if (touched.has(keyOf(name))) return touched.get(keyOf(name));
    const table = transition.after.table(name);
    const unchanged = table?.columns.map((column) => ({ before: column, after: column })) ?? [];
    return table && new FutureRows(table, table, unchanged, dialect);
  };
}

function keyPairs(secondary: Table, primary: Table): Pair<Column>[] {
  return secondary.primaryKey.flatMap((name, position) => {
    const old = primary.primaryKey[position];
    return old === undefined ? [] : [{ before: columnOf(primary, old), after: columnOf(secondary, name) }];
  });
}
