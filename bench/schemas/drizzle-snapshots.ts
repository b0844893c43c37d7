import type { History } from './history.js';
import { enumsOf, type Sources, type Table } from './shape.js';
import { columnsOf, indexesOf } from './stored.js';

type Named<Value = unknown> = Record<string, Value>;

export interface Snapshot {
  readonly tables: Named<{ readonly columns: Named; readonly indexes: Named }>;
  readonly enums: Named;
  readonly views: Named;
}

/** The last tables, with every index that they ever had. */
export function withDroppedIndexes({ steps, tables }: History): Table[] {
  return tables.map((table) => {
    const dropped = steps.flatMap(({ edit }) =>
      edit?.type === 'dropIndex' && edit.table === table.name ? [edit.index] : [],
    );
    return { ...table, indexes: [...table.indexes, ...dropped] };
  });
}

/**
 * drizzle-kit's `meta` folder after a `generate` for each step. Running those would take minutes, so each snapshot is cut
 * from `whole`, which it wrote for `withDroppedIndexes`.
 */
export function drizzleSnapshots({ steps }: History, whole: Snapshot): Sources {
  const idOf = (number: number): string => `00000000-0000-0000-0000-${String(number).padStart(12, '0')}`;
  const prefix = (idx: number): string => String(idx).padStart(4, '0');
  const snapshots = steps.map(({ tables }, idx) => [
    `meta/${prefix(idx)}_snapshot.json`,
    JSON.stringify({ ...cut(whole, tables), id: idOf(idx + 1), prevId: idOf(idx) }, undefined, 2),
  ]);
  const entries = steps.map((_, idx) => ({ idx, version: '7', when: idx, tag: `${prefix(idx)}_step` }));
  const journal = JSON.stringify({ version: '7', dialect: 'postgresql', entries });
  return { ...Object.fromEntries(snapshots), 'meta/_journal.json': journal };
}

function cut(whole: Snapshot, tables: readonly Table[]): Snapshot {
  const pick = (all: Named = {}, wanted: readonly { name: string }[], prefix = ''): Named =>
    Object.fromEntries(wanted.map(({ name }) => [prefix + name, all[prefix + name]]));
  const cutTables = tables.map((table) => {
    const stored = whole.tables[`public.${table.name}`];
    const columns = pick(stored?.columns, [{ name: 'id' }, ...columnsOf(table)]);
    return [`public.${table.name}`, { ...stored, columns, indexes: pick(stored?.indexes, indexesOf(table)) }];
  });
  const views = tables.flatMap(({ view }) => view ?? []);
  return {
    ...whole,
    tables: Object.fromEntries(cutTables),
    enums: pick(whole.enums, enumsOf(tables), 'public.'),
    views: pick(whole.views, views, 'public.'),
  };
}
