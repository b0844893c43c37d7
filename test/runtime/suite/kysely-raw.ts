import { type RawBuilder, sql } from 'kysely';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { connect, ScopeError } from '../../../src/runtime/index.js';
import { isUnfriendly } from '../../support/unfriendly.js';
import { definition } from '../generated/definition.js';
import type { Database, DatabaseTypes } from '../generated/index.js';
import type { Store } from '../store.js';

/** Tables that raw SQL names, and raw SQL in the place of a table. */
export function kyselyRaw(store: Store): void {
  const { family, name: engine } = store.engine;
  /** Has no row-level security to fall back on. */
  let bare: Database;
  const bareKysely = () => bare.as({ tenant: 1n }).$kysely;
  beforeAll(async () => {
    bare = await connect<DatabaseTypes>({ ...definition, rowLevelSecurity: undefined }, store.raw.appUrl);
  });
  afterAll(() => bare.close());
  beforeEach(async () => {
    await store.ann.note.create({ name: '2' });
    await store.bob.note.create({ name: '3' });
  });

  test("a tenant's table is refused wherever a fragment reads it, however Kysely names it", async () => {
    const $kysely = bareKysely();
    const names = [
      sql.table('note'),
      sql.id('note'),
      sql.id('NOTE'),
      sql.id('public', 'note'),
      sql.ref('note'),
      sql.ref('public.note'),
      sql.lit('note'),
      sql.raw('NOTE'),
      sql.id('MEMBER_PROFILE'),
      sql.id('productSummary'),
      $kysely.dynamic.ref('note'),
      $kysely.dynamic.table('note').as('n'),
      sql.table('note').as('n'),
      sql.join([sql.id('COUNTRY'), sql.id('note')]),
    ];
    const places = [
      (table: unknown) => sql`(select count(*) from ${table})`,
      (table: unknown) => sql`(select count(*) FROM /* where */ (${table}))`,
      (table: unknown) => sql`(select count(*) from COUNTRY c join EVENT e on c.NAME in ('a', 'b'), ${table})`,
      (table: unknown) => sql`(select count(*) from COUNTRY ${sql`left join`} ${sql`${table}`} on true)`,
      (table: unknown) => sql`extract(year from (select max(1) from only ${table}))`,
      (table: unknown) => sql`exists (table ${table})`,
    ];
    for (const fragment of places.flatMap((place) => names.map(place))) {
      const queries = [
        $kysely.selectFrom('note').select(fragment.as('n')),
        $kysely.selectFrom('country').select('code').orderBy(fragment),
        $kysely.updateTable('note').set({ name: fragment.$castTo<string>() }),
      ];
      for (const query of queries) expect(() => query.compile()).toThrow(ScopeError);
      expect(() => sql`select ${fragment}`.compile($kysely)).toThrow(ScopeError);
    }
    const locked = $kysely.selectFrom(['country', 'note']).select('code');
    expect(() =>
      locked.modifyEnd(sql`for update of ${sql.table('country')}, ${sql.table('note')}`).compile(),
    ).not.toThrow();
    const byAlias = sql<string>`(select max(NAME) from ${sql.table('n')})`;
    await expect($kysely.updateTable('note as n').set({ name: byAlias }).execute()).rejects.toThrow(ScopeError);
    const notes = $kysely.selectFrom('note').select('id');
    await expect(notes.modifyEnd(sql`, ${sql.id('note')} o`).execute()).rejects.toThrow(ScopeError);
    await expect(notes.where('id', 'in', sql.id('note').$castTo<bigint>()).execute()).rejects.toThrow(ScopeError);
    await expect(sql`delete from ${sql.id('NOTE')}`.execute($kysely)).rejects.toThrow(ScopeError);
  });

  test('with row-level security, such a table is scoped where the role is bound by it, and else refused', async () => {
    const highest = store.ann.$kysely.selectNoFrom(sql`(select max(NAME) from ${sql.id('note')})`.as('name'));
    if (family === 'postgres' && isUnfriendly) expect(await highest.execute()).toEqual([{ name: '2' }]);
    else await expect(highest.execute()).rejects.toThrow(ScopeError);
  });

  test('the same name is taken before a column, as a column, and under unscoped', async () => {
    const $kysely = bareKysely();
    const notes = $kysely.selectFrom('note').select('name as note');
    const safe = [
      sql`${sql.table('note')}.name`,
      sql`(select max(NAME) from COUNTRY where NAME = ${sql.id('note', 'name')} order by 1, ${sql.id('note')})`,
      sql`trim(both 'x' from ${sql.ref('note')})`,
      sql`1 is distinct from ${sql.ref('note')}`,
      sql`coalesce(null, ${sql.ref('note')}, ${sql.lit('note')})`,
      sql`(select count(*) from ${sql.id('COUNTRY')} as ${sql.id('note')})`,
      sql`(select count(*) from ${notes} as t, ${notes.as('note')})`,
    ];
    for (const fragment of safe) expect(() => notes.select(fragment.as('n')).compile()).not.toThrow();
    const qualified = store.ann.$kysely.selectFrom('note').select(sql`${sql.table('note')}.name`.as('name'));
    expect(await qualified.execute()).toEqual([{ name: '2' }]);
    const table = sql.id(family === 'postgres' ? 'note' : 'NOTE');
    const highest = sql`(select max(NAME) from ${table})`.as('name');
    expect(await store.db.unscoped().$kysely.selectNoFrom(highest).execute()).toEqual([{ name: '3' }]);
  });

  test('functions and VALUES stand for tables under a tenant', async () => {
    const { $kysely } = store.ann;
    const list = engine === 'mysql' ? sql`(values row('2'), row(${'3'}))` : sql`(values ('2'), (${'3'}))`;
    const names = $kysely.selectFrom('note').select('note.name');
    const withValues = $kysely.with('v(n)', () => list.$castTo<{ n: string }>());
    expect(await withValues.selectFrom('v').innerJoin('note', 'name', 'n').select('n').execute()).toEqual([{ n: '2' }]);

    type Source = RawBuilder<{ value: string }>;
    const sources: Record<typeof family, Source[]> = {
      postgres: [sql`generate_series(2, ${3})`, sql`unnest(${['2', '3']}::text[])`, sql`(values ('2'), ('3'))`],
      mysql: [sql`json_table(${'[2, 3]'}, '$[*]' columns (value int path '$'))`],
      sqlite: [sql`json_each(${'[2, 3]'})`, sql`(select column1 as value from (values (2), (3)))`],
    };
    const same =
      family === 'postgres' ? sql<boolean>`v.value::text = note.name` : sql<boolean>`v.value = note.name + 0`;
    for (const source of sources[family]) {
      const table = family === 'postgres' ? source.as<'v'>(sql`v(value)`) : source.as('v');
      expect(await names.innerJoin(table, (join) => join.on(same)).execute()).toEqual([{ name: '2' }]);
      expect(await $kysely.selectFrom(table).select('value').execute()).toHaveLength(2);
    }
  });

  test('and they open no way to a table', async () => {
    const { $kysely } = store.ann;
    const sources = [
      sql`json_each('[]') j, NOTE`,
      sql`json_each('[]') j join NOTE on true`,
      sql`unnest(array(select NAME from NOTE))`,
      sql`unnest(array(table NOTE))`,
      sql`(values ((select max(NAME) from ${sql.table('note')})))`,
      sql`(values (1) union select ID from NOTE)`,
      sql`(values (1))) t, (NOTE`,
      sql`(values (1)) t; select 1`,
      sql`(values (1)) t --`,
      sql`all_notes()`,
      sql`(NOTE)`,
    ];
    const tables = [...sources.map((source) => source.as('v')), sql`(values (1))`.as<'v'>(sql`v(a), NOTE`)];
    for (const table of tables) expect(() => $kysely.selectFrom(table).selectAll().compile()).toThrow(ScopeError);
  });

  test("a raw table's column does not pass for the key of a table further out", async () => {
    const foreign = await store.bob.product.create({ title: 'foreign' });
    await store.ann.product.create({ title: 'own' });
    const keys = sql<{ id: bigint }>`(select ${sql.lit(foreign.id)} as id)`.as('v');
    const insert = store.ann.$kysely
      .insertInto('note')
      .columns(['productId'])
      .expression((eb) => eb.selectFrom('product').select((outer) => outer.selectFrom(keys).select('id').as('key')));
    await expect(insert.execute()).rejects.toThrow('might point into another tenant');
  });
}
