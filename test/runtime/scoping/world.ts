import fc from 'fast-check';
import type { TestDatabase } from '../../support/engines.js';

export type Value = number | string | boolean | null;
export type Row = Readonly<Record<string, Value>>;
export type Table = 'country' | 'author' | 'follow' | 'article' | 'tag' | 'articleTag' | 'comment';
/** Every row of a database, whoever may see it. */
export type World = Readonly<Record<Table, readonly Row[]>>;

/** In an order in which they can be filled. */
export const columns: Readonly<Record<Table, readonly string[]>> = {
  country: ['code', 'name'],
  author: ['id', 'name', 'countryId', 'tenantId', 'deleted'],
  follow: ['id', 'followerId', 'followedId', 'tenantId', 'deleted'],
  article: ['id', 'title', 'authorId', 'tenantId', 'deleted'],
  tag: ['id', 'name', 'tenantId', 'deleted'],
  articleTag: ['articleId', 'tagId', 'tenantId'],
  comment: ['id', 'body', 'articleId', 'authorId', 'tenantId', 'deleted'],
};
export const tables = Object.keys(columns) as Table[];

export const ids = [1, 2, 3, 4, 5];
export const id = fc.constantFrom(...ids);
const text = fc.constantFrom('x', 'y', null);
const tenantId = fc.constantFrom(1, 1, 1, 1, 1, 1, 2, 2, null);
const wires = { tenantId, deleted: fc.constantFrom(false, false, false, null, true) };
/** Nothing refers to links and comments, so more of them can be deleted without emptying the relations. */
const leafWires = { tenantId, deleted: fc.constantFrom(false, false, null, true, true) };
const optionalId = fc.option(id, { freq: 8 });

function numbered(row: fc.Arbitrary<Row>, length = ids.length): fc.Arbitrary<Row[]> {
  const rows = fc.array(row, { minLength: length, maxLength: length });
  return rows.map((all) => all.map((one, at) => ({ ...one, id: at + 1 })));
}

function links(row: fc.Arbitrary<Row>, [from, to]: readonly [string, string]): fc.Arbitrary<Row[]> {
  return fc.uniqueArray(row, { minLength: 14, maxLength: 18, selector: (one) => `${one[from]} ${one[to]}` });
}

/** References take no heed of tenants or of deletion. */
const world: fc.Arbitrary<World> = fc.record({
  country: fc.constant([
    { code: 'DE', name: 'x' },
    { code: 'FR', name: 'y' },
  ]),
  author: numbered(fc.record({ name: text, countryId: fc.constantFrom('DE', 'FR', null), ...wires })),
  // Far from the keys that the database generates for new links.
  follow: links(fc.record({ followerId: id, followedId: id, ...leafWires }), ['followerId', 'followedId']).map((rows) =>
    rows.map((row, at) => ({ ...row, id: 1_000_001 + at })),
  ),
  article: numbered(fc.record({ title: fc.constantFrom('x', 'y'), authorId: optionalId, ...wires })),
  tag: numbered(fc.record(wires)).map((rows) => rows.map((row, at) => ({ ...row, name: 'xyzvw'.charAt(at) }))),
  articleTag: links(fc.record({ articleId: id, tagId: id, tenantId }), ['articleId', 'tagId']),
  comment: numbered(fc.record({ body: text, articleId: id, authorId: optionalId, ...leafWires }), 20),
});

export const referenceTargets = Object.entries<Table>({
  authorId: 'author',
  followerId: 'author',
  followedId: 'author',
  articleId: 'article',
  tagId: 'tag',
});

/** Under `distribute`, references stay within a tenant. Instead, tenant 2 has every key that tenant 1 has, and more. */
const distributedWorld: fc.Arbitrary<World> = fc.tuple(world, world).map(([first, second]) => {
  const merged = { ...first };
  for (const table of tables.slice(1)) {
    const isThere = (row: Row, [field, to]: [string, Table]): boolean =>
      (row[field] ?? null) === null || merged[to].some((one) => one.id === row[field] && one.tenantId === 1);
    const own = first[table].filter((row) => row.tenantId === 1 && referenceTargets.every((to) => isThere(row, to)));
    const others = second[table].map((row): Row => ({ ...row, tenantId: 2 }));
    merged[table] = [...own, ...others].sort((a, b) => Number(a.id ?? 0) - Number(b.id ?? 0));
  }
  return merged;
});

export function worldOf({ isDistributed }: { readonly isDistributed: boolean }): fc.Arbitrary<World> {
  return isDistributed ? distributedWorld : world;
}

const sqlName = (name: string): string => name.replace(/[A-Z]/g, '_$&').toUpperCase();
const literal = (value: Value = null): string => (typeof value === 'string' ? `'${value}'` : String(value));

/** Replaces the database's rows, by raw SQL. */
export async function plant(raw: TestDatabase, rows: World): Promise<void> {
  const deletes = tables.toReversed().map((table) => `DELETE FROM ${raw.quote(sqlName(table))}`);
  const inserts = tables.map((table) => {
    const values = rows[table].map((row) => `(${columns[table].map((column) => literal(row[column]))})`);
    return `INSERT INTO ${raw.quote(sqlName(table))} (${columns[table].map(sqlName)}) VALUES ${values}`;
  });
  await raw.run(['BEGIN', ...deletes, ...inserts, 'COMMIT'].join('; '));
}

/** The database's rows, by raw SQL. One whose stamps or version a write has set is `touched`. */
export async function dig(raw: TestDatabase): Promise<World> {
  const found: Partial<Record<Table, Row[]>> = {};
  for (const table of tables) {
    const isStamped = columns[table].includes('deleted');
    const selected = [...columns[table], ...(isStamped ? ['updatedBy'] : [])].map(sqlName);
    const rows = await raw.query(`SELECT ${selected} FROM ${raw.quote(sqlName(table))}`);
    found[table] = rows.map((row) => {
      const values = Object.values(row);
      const entries = columns[table].map((column, at) => [column, plainValue(column, values[at])]);
      return Object.fromEntries(isStamped && Number(values.at(-1)) > 0 ? [...entries, ['touched', true]] : entries);
    });
  }
  return found as World;
}

function plainValue(column: string, raw: unknown): Value {
  if (raw === null) return null;
  if (column === 'deleted') return ['true', 't', '1'].includes(String(raw));
  return /^\d+$/.test(String(raw)) ? Number(raw) : String(raw);
}

/** One line for each row, to compare worlds by. */
export function linesOf(rows: World, keeps: (row: Row, table: Table) => boolean = () => true): string[] {
  const line = (table: Table, row: Row): string =>
    `${table} ${columns[table].map((column) => `${column}=${row[column] ?? null}`).join(' ')}${row.touched ? ' touched' : ''}`;
  return tables
    .flatMap((table) => rows[table].filter((row) => keeps(row, table)).map((row) => line(table, row)))
    .sort();
}
