import { groupBy } from '../../group-by.js';
import { displayName, keyOf, linkToPrimary, sameName } from '../../model/lookup.js';
import type { Schema, Table } from '../../model/schema.js';
import type { Pair } from '../transition/transition.js';
import type { Hints } from './hints.js';
import { Matcher } from './matcher.js';

/** The tables of one entity before and after. Columns may move between them. */
export interface EntityTables {
  readonly primary: Pair<Table>;
  readonly secondaries: Pair<readonly Table[]>;
}

export interface TablePairing {
  /** From each old table that is kept to what it becomes. */
  readonly successors: ReadonlyMap<Table, Table>;
  readonly entities: readonly EntityTables[];
}

export function pairTables(before: Schema, after: Schema, hints: Hints): TablePairing {
  const matcherFor = (olds: readonly Table[], news: readonly Table[]): Matcher<Table> =>
    new Matcher(
      olds,
      news,
      (pair) => !sameName(pair.before.name, pair.after.name) && hints.forbids(pair, olds, tableNames),
    );
  const isPrimary = (table: Table): boolean => !linkToPrimary(table);

  const primaries = matcherFor(before.tables.filter(isPrimary), after.tables.filter(isPrimary));
  hints.applyRenames(primaries, tableNames, () => true);
  primaries.pairBy((table) => table.entity);
  pairByName(primaries);
  primaries.pairBy(messageName);
  primaries.pairBy((table) => table.entity && table.name.name);

  const [oldSecondaries, newSecondaries] = [secondariesByPrimary(before), secondariesByPrimary(after)];
  const secondariesOf = (primary: Pair<Table>): Pair<Table[]> => ({
    before: oldSecondaries.get(keyOf(primary.before.name)) ?? [],
    after: newSecondaries.get(keyOf(primary.after.name)) ?? [],
  });
  const pairs = primaries.pairs.flatMap((primary) => {
    const tables = secondariesOf(primary);
    return [primary, ...pairSecondaries(matcherFor(tables.before, tables.after), hints)];
  });

  // What is left pairs by exact name: a secondary table that becomes an entity's own, or the reverse for a table
  // that a hand-written changeset created without an `entity`.
  const paired = new Set(pairs.flatMap((pair) => [pair.before, pair.after]));
  const isLeft = (table: Table): boolean => !paired.has(table);
  const rest = new Matcher(
    before.tables.filter(isLeft),
    after.tables.filter(isLeft),
    (pair) => !sameName(pair.before.name, pair.after.name) || Boolean(pair.after.secondary && pair.before.entity),
  );
  pairByName(rest);

  const alone = new Set(rest.pairs.flatMap((pair) => [pair.before, pair.after]));
  const inEntity = (table: Table): boolean => !alone.has(table);
  return {
    successors: new Map([...pairs, ...rest.pairs].map((pair) => [pair.before, pair.after])),
    entities: [
      ...primaries.pairs.map((primary) => {
        const tables = secondariesOf(primary);
        return {
          primary,
          secondaries: { before: tables.before.filter(inEntity), after: tables.after.filter(inEntity) },
        };
      }),
      ...rest.pairs.map((primary) => ({ primary, secondaries: { before: [], after: [] } })),
    ],
  };
}

export function tableNames(table: Table): string[] {
  const messages = table.secondary ? [] : [table.entity, messageName(table)];
  return [displayName(table.name), table.name.name, ...messages].filter((name) => name !== undefined);
}

function pairSecondaries(matcher: Matcher<Table>, hints: Hints): Pair<Table>[] {
  hints.applyRenames(matcher, tableNames, () => true);
  pairByName(matcher);
  matcher.pairBy((table) => String(table.columns.map((column) => column.field?.name).sort()));
  matcher.pairBy(() => 'the only one left');
  return matcher.pairs;
}

function pairByName(matcher: Matcher<Table>): void {
  matcher.pairBy((table) => keyOf(table.name));
  matcher.pairBy((table) => keyOf(table.name).toLowerCase());
}

function messageName({ entity }: Table): string | undefined {
  return entity?.slice(entity.lastIndexOf('.') + 1);
}

function secondariesByPrimary({ tables }: Schema): Map<string, Table[]> {
  return groupBy(tables, (table) => {
    const link = linkToPrimary(table);
    return link && keyOf(link.target);
  });
}
