import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { slowTest } from '../support/slow.js';
import { typeErrors } from './typescript.js';

test("a client's types follow the hope.db options", async () => {
  const project = createProject({ 'hope-db.config.json': '{ "tenantType": "UUID" }' });
  project.declare(
    'enum Rating { G = 0; PG_13 = 1 [(hope.db.value) = { label: "PG-13 \'*/" }]; }',
    entity(
      'Film',
      'wires: [TENANTABLE]',
      dbTable('indexes: { unique: true keys: ["lower({title})"] } indexes: { unique: true keys: ["length DESC"] }'),
      dbField('string id = 1', 'type: UUID default_sql: "gen_random_uuid()"', 'id: true'),
      field('string title = 2', 'nullable: false'),
      dbField('uint32 length = 3', 'unsigned: true'),
      dbField('Rating rating = 4', 'native_enum: "rating"'),
      dbField('repeated int64 cuts = 5', 'array: true'),
      dbField('repeated google.protobuf.Timestamp shown = 6', 'array: true'),
      dbField('repeated Rating past = 7', 'array: true'),
      dbField('string extra = 8', 'type: JSON'),
      dbField('string shout = 9', 'computed: { sql: "upper({title})" }', 'nullable: false'),
    ),
  );
  await project.ok('generate', '--out', 'generated');
  project.write(
    'use.ts',
    `import type { Json } from 'hope-db/runtime';
    import type { Database } from './generated/index.js';

    export async function use(db: Database) {
      const { film, $kysely } = db.as({ tenant: 'a UUID' });
      const row = await film.create({ title: 'a', rating: 'PG_13', cuts: [1, 2n], extra: { any: [1] } });
      const values: [string, string, number | null, bigint[] | null, Date[] | null, ('G' | 'PG_13')[] | null, Json] =
        [row.id, row.shout, row.length, row.cuts, row.shown, row.past, row.extra];
      await film.find({ where: { cuts: row.cuts, past: { in: [['G']] } }, orderBy: { shout: 'asc' } });
      await film.upsert({ title: 'a', length: 1 }, { on: ['length'] });
      await $kysely.insertInto('film').values({ title: 'a', shown: [new Date()] }).execute();
      // @ts-expect-error a tenant is a UUID
      db.as({ tenant: 1 });
      // @ts-expect-error a label is not a name
      await film.create({ title: 'a', rating: 'PG-13' });
      // @ts-expect-error computed
      await film.create({ title: 'a', shout: 'A' });
      // @ts-expect-error computed
      await film.update(row.id, { shout: 'A' });
      // @ts-expect-error computed
      $kysely.updateTable('film').set({ shout: 'A' });
      // @ts-expect-error an index on an expression is no key
      await film.upsert({ title: 'a' }, { on: ['title'] });
      // @ts-expect-error arrays have no order
      await film.find({ orderBy: { cuts: 'asc' } });
      // @ts-expect-error arrays have no order
      await film.find({ where: { cuts: { gt: [1n] } } });
      return values;
    }`,
  );
  expect(typeErrors(project)).toBe('');
});

slowTest(
  "a client's types follow the int64 setting, hidden fields in views, and references that always lead to a row",
  async () => {
    const project = createProject({ 'hope-db.config.json': '{ "int64": "string" }' });
    project.declare(
      entity('Shelf', 'wires: [IDENTIFIABLE]'),
      entity(
        'Book',
        'wires: [IDENTIFIABLE, VERSIONABLE, TENANTABLE] views: { name: "brief" includes: ["id", "code"] }',
        field('Shelf shelf = 1', 'nullable: false'),
        field('uint64 sold = 2'),
        dbField('repeated int64 prints = 3', 'array: true'),
        dbField('int64 code = 4', 'hidden: true'),
      ),
    );
    await project.ok('generate', '--out', 'generated');
    project.write(
      'use.ts',
      `import { expectTypeOf } from 'vitest';
    import type { Database } from './generated/index.js';

    export async function use(db: Database): Promise<void> {
      const app = db.as({ tenant: '7' });
      const { id, version } = await app.book.create({ shelfId: 1, sold: 2n, prints: ['1', 2, 3n] });
      await app.book.update(id, { sold: { increment: '1' } }, { version });
      expectTypeOf(
        await app.book.find({
          where: { id: 1n, sold: { gt: 1, in: ['1', 2n] }, prints: [1, '2'] },
          select: ['version', 'sold', 'prints', 'code'],
          with: { shelf: true },
        }),
      ).toEqualTypeOf<
        { version: string; sold: string | null; prints: string[] | null; code: string | null; shelf: { id: string } }[]
      >();
      expectTypeOf(await app.book.views.brief.find()).toEqualTypeOf<{ id: string; tenantId: string | null }[]>();
      expectTypeOf(await app.book.views.brief.find({ reveal: ['code'], where: { code: 1 } })).toEqualTypeOf<
        { id: string; tenantId: string | null; code: string | null }[]
      >();
      expectTypeOf(await app.$kysely.selectFrom('bookBrief').select('code').execute()).toEqualTypeOf<{ code: string | null }[]>();
      await app.shelf.create({ book: { create: [{ sold: 1 }] } });
      await app.shelf.update(1, { book: { add: [id] } });

      // @ts-expect-error: an integer is no text
      await app.book.find({ where: { sold: { startsWith: '1' } } });
      // @ts-expect-error: a shelf has no field to write
      await app.shelf.update(1, { book: { add: [id] }, name: 'a' });
    }`,
    );
    expect(typeErrors(project)).toBe('');
  },
);
