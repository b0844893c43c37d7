import { HopeDbError, UsageError } from '../../errors.js';
import { needsValue } from '../../model/column.js';
import { displayName, linkToPrimary, sameName } from '../../model/lookup.js';
import type { Column, ObjectName, Table } from '../../model/schema.js';
import { columnsIn, type Expression, withColumnsRenamed } from '../../sql/expression.js';
import { lexiconFor, tokenize } from '../../sql/tokens.js';
import { suggestOrList } from '../../suggest.js';
import type { ColumnPair, MovedColumn, Transition } from '../transition/transition.js';
import { requireOwnRow } from './own-row.js';

/** A column that is new or newly required, in a table that may have rows. */
export interface Fillable {
  /** With `column`, as they are after the change. */
  readonly table: Table;
  readonly column: Column;
  /** The table, as it is before the change, in which the column is filled. For a new secondary table, its primary one. */
  readonly host: Table;
  /** What the column is before the change, unless it is new. */
  readonly old?: Column;
}

/** The expression has the names from before the change. */
export interface FillRequest extends Fillable {
  readonly sql: Expression;
}

export function fillablesOf(transition: Transition): Fillable[] {
  return arrivalsOf(transition).flatMap(({ table, host, added, pairs }) => [
    ...added.map((column) => ({ table, column, host })),
    ...pairs
      .filter(({ before, after }) => before.nullable && !after.nullable)
      .map((pair) => ({ table, column: pair.after, host: 'source' in pair ? pair.source : host, old: pair.before })),
  ]);
}

/** Whether existing rows would stop the migration without a fill, or be left with no tenant. */
export function needsFill({ table, column, old }: Fillable): boolean {
  // In a distributed table, a row without a tenant does not take the default.
  const lacksTenant = column.role === 'tenant_id' && (!old || table.distribution === 'tenant');
  return canFill(column) && (needsValue(column) || lacksTenant);
}

/** The engine works out the values of the others, or SQL that hope-db cannot loosen declares them. */
export function canFill({ computed, definition, generated }: Column): boolean {
  return !computed && definition === undefined && (!generated || generated.strategy === 'uuid');
}

/** The flag as a shell takes it, with `SQL` for the user to replace. */
export function fillFlag(table: ObjectName, column: string): string {
  return `--fill '${`${displayName(table)}.${column}`.replaceAll("'", `'\\''`)}=SQL'`;
}

/** Reads each `TABLE.COLUMN=SQL` against the changes. */
export function readFills(texts: readonly string[], transitions: readonly Transition[]): FillRequest[] {
  const fillables = new Map(transitions.flatMap((transition) => fillablesOf(transition).map((it) => [it, transition])));
  const taken = new Set<Fillable>();
  const requests = texts.map((text) => {
    const [, target, sql] = /^\s*([^=]+\.[^=]+?)\s*=\s*(\S.*?)\s*$/s.exec(text) ?? [];
    if (!target || !sql) throw new UsageError(`--fill ${text} is not of the form TABLE.COLUMN=SQL`);
    const [fillable, transition] = fillableNamed(target, fillables);
    if (taken.has(fillable)) throw new UsageError(`--fill ${target} is given twice`);
    taken.add(fillable);
    if (!canFill(fillable.column) || (fillable.old && !canFill(fillable.old))) {
      throw new HopeDbError(`--fill ${target} names a column that is computed, numbered, or has a column_definition`, {
        hint: 'declare it as a plain column first, and make it that in a later file',
      });
    }
    requireOneExpression(target, sql);
    requireOwnRow(target, sql, fillable.host.name);
    return { ...fillable, sql: withColumnsRenamed(sql, (name) => inputNamed(name, target, fillable.host, transition)) };
  });
  requireSteadyInputs(requests);
  return requests;
}

/** What a fill reads from a column that is being filled too would depend on their order, and on the engine. */
function requireSteadyInputs(requests: readonly FillRequest[]): void {
  for (const request of requests) {
    const inputs = columnsIn(request.sql);
    const input = requests.find(
      (it) =>
        it !== request &&
        it.old &&
        inputs.includes(it.old.name) &&
        sameName(primaryOf(it.host), primaryOf(request.host)),
    );
    if (!input) continue;
    throw new HopeDbError(`--fill ${titleOf(request)} reads ${titleOf(input)}, which is being filled too`, {
      hint: `first write a file that only makes ${titleOf(input)} required, and then one for the rest`,
    });
  }
}

function titleOf({ table, column }: Fillable): string {
  return `${displayName(table.name)}.${column.name}`;
}

function primaryOf(table: Table): ObjectName {
  return linkToPrimary(table)?.target ?? table.name;
}

/** A table, and then the other tables that hold a part of its rows. */
export function tablesOfRow(table: Table, all: Iterable<Table>): Table[] {
  const others = [...all].filter((it) => !sameName(it.name, table.name) && sameName(primaryOf(it), primaryOf(table)));
  return [table, ...others];
}

interface Arrivals extends Pick<Fillable, 'table' | 'host'> {
  readonly added: readonly Column[];
  readonly pairs: readonly (ColumnPair | MovedColumn)[];
}

function arrivalsOf({ altered, created }: Transition): Arrivals[] {
  return [
    ...altered.map(({ before, after, columns: { added, kept, movedIn } }) => ({
      table: after,
      host: before,
      // The key of a secondary table takes its values from the primary table.
      added: added.filter(({ name }) => !linkToPrimary(after)?.columns.includes(name)),
      pairs: [...kept, ...movedIn],
    })),
    ...created.flatMap(({ table, filledFrom, movedIn }) => {
      const known = [...table.primaryKey, ...movedIn.map(({ after }) => after.name)];
      const added = table.columns.filter(({ name }) => !known.includes(name));
      return filledFrom ? { table, host: filledFrom, added, pairs: movedIn } : [];
    }),
  ];
}

function fillableNamed(target: string, fillables: ReadonlyMap<Fillable, Transition>): [Fillable, Transition] {
  const namesOf = ({ table, column }: Fillable): string[] =>
    [displayName(table.name), table.name.name, table.entity, table.entity?.split('.').at(-1)].flatMap((owner) =>
      [column.name, column.field?.name].flatMap((name) => (owner && name ? `${owner}.${name}`.toLowerCase() : [])),
    );
  const exact = [...fillables].filter(([it]) => titleOf(it) === target);
  const [found, rival] =
    exact.length > 0 ? exact : [...fillables].filter(([it]) => namesOf(it).includes(target.toLowerCase()));
  if (rival) throw new HopeDbError(`--fill ${target} is ambiguous`, { hint: `write ${titleOf(rival[0])} or the like` });
  if (found) return found;
  const titles = [...fillables.keys()].map(titleOf);
  throw new HopeDbError(
    `--fill ${target} names no column that these changes add to an existing table or make required`,
    {
      hint:
        titles.length > 0
          ? suggestOrList(target, titles)
          : 'to change other rows, start a file of SQL with "hope-db diff --write NAME --empty"',
    },
  );
}

/** The old name of the column that a placeholder means: by its field or itself, as they were, or else as they become. */
function inputNamed(name: string, target: string, host: Table, transition: Transition): string {
  const columns = tablesOfRow(host, transition.before.tables()).flatMap((table) => table.columns);
  const pairs = arrivalsOf(transition).flatMap(({ pairs }) => pairs.filter(({ before }) => columns.includes(before)));
  const found =
    columns.find(({ field }) => field?.name === name) ??
    columns.find((column) => column.name === name) ??
    pairs.find(({ after }) => after.field?.name === name || after.name === name)?.before ??
    columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
  if (found) return found.name;
  throw new HopeDbError(`--fill ${target} reads {${name}}, which ${displayName(host.name)} does not have yet`, {
    hint: suggestOrList(name, [...new Set(columns.map((column) => column.field?.name ?? column.name))]),
  });
}

function requireOneExpression(target: string, sql: Expression): void {
  const keys = [...tokenize(sql, lexiconFor(sql))].map(({ key }) => key);
  let depth = 0;
  const breaksOut = keys.some((key) => {
    depth += Number(key === '(') - Number(key === ')');
    return depth < 0 || key === ';';
  });
  if (keys.length > 0 && depth === 0 && !breaksOut) return;
  throw new HopeDbError(`--fill ${target} is not one SQL expression: ${sql}`, {
    hint: 'close each parenthesis, and leave out semicolons',
  });
}
