import { columnOf, displayName, linkToPrimary } from '../../model/lookup.js';
import type { Column, Table } from '../../model/schema.js';
import type { Pair } from '../transition/transition.js';
import type { Hints } from './hints.js';
import { Matcher } from './matcher.js';
import { type Family, type TablePairing, tableSpellings } from './tables.js';

export interface PlacedColumn {
  readonly table: Table;
  readonly column: Column;
}

export interface ColumnMatch extends Pair<PlacedColumn> {
  /** Only the field's number and type agree. */
  readonly guessed?: true;
}

/** Finds what each old column of an entity becomes, in whichever of its tables. */
export function pairColumns(family: Family, { successors }: TablePairing, hints: Hints): ColumnMatch[] {
  const { primary, secondaries } = family;
  const olds = [...placed(primary.before), ...secondaries.before.flatMap(ownColumns)];
  const news = [...placed(primary.after), ...secondaries.after.flatMap(ownColumns)];
  const qualified = ({ table, column }: PlacedColumn): string[] =>
    [table, primary.before, primary.after]
      .flatMap(tableSpellings)
      .flatMap((owner) => namesOf(column).map((name) => `${owner}.${name}`));
  const matcher = new Matcher(
    olds,
    news,
    (pair) => pair.before.column.name !== pair.after.column.name && hints.forbids(pair, olds, qualified),
  );

  // Without its table, a name could mean a column of any: it counts only where it has gone and the new one has come.
  const lacks = (columns: PlacedColumn[], { column }: PlacedColumn): boolean =>
    columns.every((other) => other.column.name !== column.name);
  hints.settle(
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

/** A secondary table's key columns go the way of those that they repeat. */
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

function placed(table: Table): PlacedColumn[] {
  return table.columns.map((column) => ({ table, column }));
}

function ownColumns(secondary: Table): PlacedColumn[] {
  return placed(secondary).filter(({ column }) => !linkToPrimary(secondary)?.columns.includes(column.name));
}

function namesOf({ name, field }: Column): string[] {
  return field ? [name, field.name] : [name];
}
