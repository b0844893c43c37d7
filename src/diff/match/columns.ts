import { columnOf, displayName, linkToPrimary } from '../../model/lookup.js';
import type { Column, Table } from '../../model/schema.js';
import type { Pair } from '../transition/transition.js';
import type { Hints } from './hints.js';
import { Matcher } from './matcher.js';
import { type EntityTables, type TablePairing, tableNames } from './tables.js';

interface TableColumn {
  readonly table: Table;
  readonly column: Column;
}

export interface ColumnMatch extends Pair<TableColumn> {
  /** Only the field's number and type agree. */
  readonly guessed?: true;
}

/** Finds what each old column of an entity becomes, in whichever of its tables. */
export function pairColumns(entity: EntityTables, { successors }: TablePairing, hints: Hints): ColumnMatch[] {
  const { primary, secondaries } = entity;
  const olds = [...columnsOf(primary.before), ...secondaries.before.flatMap(ownColumns)];
  const news = [...columnsOf(primary.after), ...secondaries.after.flatMap(ownColumns)];
  const qualified = ({ table, column }: TableColumn): string[] =>
    [table, primary.before, primary.after]
      .flatMap(tableNames)
      .flatMap((owner) => namesOf(column).map((name) => `${owner}.${name}`));
  const matcher = new Matcher(
    olds,
    news,
    (pair) => pair.before.column.name !== pair.after.column.name && hints.forbids(pair, olds, qualified),
  );

  // `--rename OLD=NEW` without a table applies only to an entity that has lost OLD and gained NEW.
  const lacks = (columns: TableColumn[], { column }: TableColumn): boolean =>
    columns.every((other) => other.column.name !== column.name);
  hints.applyRenames(
    matcher,
    (candidate) => [...qualified(candidate), ...namesOf(candidate.column)],
    ({ before, after }, typed) => typed.includes('.') || (lacks(news, before) && lacks(olds, after)),
  );

  matcher.pairBy(({ column: { field, name } }) => (field ? `${field.name}\0${name}` : undefined));
  matcher.pairBy(({ column: { field } }) => field && `${field.name}\0${field.number}`);
  matcher.pairBy(({ column: { field, name } }) => field && `${field.number}\0${name}`);
  matcher.pairBy(({ column }) => column.role);
  matcher.pairBy(({ table, column }) => `${displayName((successors.get(table) ?? table).name)}\0${column.name}`);
  matcher.pairBy(({ column }) => column.name);
  matcher.pairBy(({ column }) => column.field?.name);
  matcher.pairBy(({ column }) => column.name.toLowerCase());
  const sure = [...matcher.pairs];
  // The columns of a reference to a composite key share one number.
  const guesses = matcher.pairBy(({ column: { field } }) => field && `${field.number}\0${field.type}`, true);

  const matches: ColumnMatch[] = [...sure, ...guesses.map((pair) => ({ ...pair, guessed: true as const }))];
  return [...matches, ...secondaries.before.flatMap((table) => pairKeyCopies(table, successors.get(table), matches))];
}

/** A secondary table's key columns pair as the primary table's key columns do. */
function pairKeyCopies(before: Table, after: Table | undefined, matches: readonly ColumnMatch[]): ColumnMatch[] {
  const [oldLink, newLink] = [linkToPrimary(before), after && linkToPrimary(after)];
  if (!after || !oldLink || !newLink) return [];
  return matches.flatMap((match) => {
    if (match.before.table.secondary || match.after.table.secondary) return [];
    const oldName = oldLink.columns[oldLink.targetColumns.indexOf(match.before.column.name)];
    const newName = newLink.columns[newLink.targetColumns.indexOf(match.after.column.name)];
    if (oldName === undefined || newName === undefined) return [];
    return {
      before: { table: before, column: columnOf(before, oldName) },
      after: { table: after, column: columnOf(after, newName) },
    };
  });
}

function columnsOf(table: Table): TableColumn[] {
  return table.columns.map((column) => ({ table, column }));
}

function ownColumns(secondary: Table): TableColumn[] {
  return columnsOf(secondary).filter(({ column }) => !linkToPrimary(secondary)?.columns.includes(column.name));
}

function namesOf({ name, field }: Column): string[] {
  return field ? [name, field.name] : [name];
}
