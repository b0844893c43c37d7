import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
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
