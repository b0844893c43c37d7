import { expect, test } from 'vitest';
import { connect } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';

const relation = (name: string, through: string, target: string): string =>
  `relations: { name: "${name}" through: "${through}" entity: "${target}" }`;
const links = { keyed: 'Keyed', loose: 'Loose', soft: 'Soft', kept: 'Kept', ranked: 'Ranked' };
const relationsTo = (target: string): string =>
  dbTable(
    Object.entries(links)
      .map(([name, through]) => relation(`${name}Links`, through, target))
      .join(' '),
  );
const ends = (options = ''): string[] => [field('Post post = 1', options), field('Label label = 2', options)];

const declarations = [
  entity('Post', 'wires: [IDENTIFIABLE, VERSIONABLE]', relationsTo('Label'), field('string title = 1')),
  entity('Label', 'wires: [IDENTIFIABLE]', relationsTo('Post'), field('string name = 1')),
  entity('Keyed', 'wires: [NONE]', ...ends('id: true')),
  entity('Loose', 'wires: [NONE]', ...ends()),
  entity('Soft', 'wires: [IDENTIFIABLE, DELETABLE] unique_constraints: { column_list: ["post", "label"] }', ...ends()),
  entity('Kept', 'wires: [DELETABLE, VERSIONABLE]', ...ends('id: true')),
  entity('Ranked', 'wires: [IDENTIFIABLE]', ...ends(), field('int32 place = 3', 'nullable: false')),
  entity(
    'Shelf',
    'wires: [IDENTIFIABLE]',
    dbField('string code = 1', `default_sql: "('A')"`, 'length: 9 unique: true'),
  ),
  entity(
    'Book',
    'wires: [IDENTIFIABLE]',
    dbTable('foreign_keys: { fields: ["place"] entity: "Shelf" references: ["code"] }'),
    field('string place = 1', 'length: 9'),
  ),
];

describeEngines('nested writes', (engine) => {
  const open = () => migratedClient(engine, declarations, { 'hope-db.config.json': '{ "uniqueAmongLive": true }' });

  test('on each kind of link, and on a reference to a unique key', async () => {
    const { db, raw, definition } = await open();
    const [post, label] = [await db.post.create({}), await db.label.create({})];
    for (const name of ['keyed', 'loose', 'soft', 'kept']) {
      const counts = [];
      for (const operation of ['add', 'add', 'remove', 'set']) {
        await db.post.update(post.id, { [`${name}Links`]: { [operation]: [label.id] } });
        counts.push(await db[name].count());
      }
      expect(counts).toEqual([1, 1, 0, 1]);
    }
    // A deleted link has given up its unique values, so it stays as history.
    expect(await db.soft.withDeleted().find()).toMatchObject([{ deleted: true }, { deleted: false }]);
    // It never gives up its primary key, so it is restored.
    expect(await db.kept.withDeleted().find()).toMatchObject([{ deleted: false, version: 2n }]);

    await expect(db.post.update(post.id, { rankedLinks: { add: [label.id] } })).rejects.toThrow(
      'rankedLinks cannot make a link, since ranked.place is required: create it with the ranked repository',
    );
    await db.ranked.create({ postId: post.id, labelId: label.id, place: 1 });
    await db.post.update(post.id, { rankedLinks: { remove: [label.id] } });
    expect(await db.ranked.count()).toBe(0);

    const shelf = await db.shelf.create({ book: { create: [{}] } });
    expect(await db.book.find()).toMatchObject([{ place: 'A' }]);
    await expect(db.shelf.create({ code: null, book: { create: [{}] } })).rejects.toThrow('whose code is null');
    await db.shelf.update(shelf.id, { book: { set: [] } });
    expect(await db.book.find()).toMatchObject([{ place: null }]);

    let statements = 0;
    const counted = await connect(definition, raw.url, { onQuery: () => void statements++ });
    const statementsFor = async (size: number): Promise<number> => {
      statements = 0;
      // MySQL tells the generated key of only one row a statement, so there the rows have their own.
      const keyOf = (index: number) => (engine.name === 'mysql' ? size * 1000 + index : undefined);
      const create = Array.from({ length: size }, (_, at) => ({
        id: keyOf(at),
        name: 'x',
        looseLinks: { add: [post.id] },
      }));
      const { id, keyedLinks } = await counted.post.create({ keyedLinks: { create } }, { with: { keyedLinks: true } });
      await counted.post.update(id, { keyedLinks: { set: [] }, softLinks: { add: keyedLinks.map((one) => one.id) } });
      expect(await db.soft.count({ where: { postId: id } })).toBe(size);
      return statements;
    };
    try {
      expect(await statementsFor(300)).toBe(await statementsFor(2));
    } finally {
      await counted.close();
    }
  });

  test('on keys and tenants of other types, and on secondary tables', async () => {
    const id = (strategy: string) => `id: true generated_value: { strategy: ${strategy} }`;
    const moment = field('string at = 1', 'id: true type: TIMESTAMP');
    const { db } = await migratedClient(
      engine,
      [
        entity('Room', 'wires: [TENANTABLE]', dbField('string id = 1', 'type: UUID', id('UUID'))),
        entity(
          'Shelf',
          'wires: [TENANTABLE, AUDITABLE, DELETABLE]',
          field('int32 id = 1', id('TABLE')),
          field('Room room = 2', 'table: "SHELF_PLACE"'),
        ),
        entity('Visit', 'wires: [TENANTABLE]', moment, field('Shelf shelf = 2')),
      ],
      { 'hope-db.config.json': '{ "tenantType": "UUID" }' },
    );
    const tenantId = 'aaaaaaaa-0000-4000-8000-000000000000';
    const [all, at, createdAt] = [db.unscoped(), new Date('2040-01-31T23:59:59.123Z'), new Date('2019-04-01')];
    const create = [{ createdAt, visit: { create: [{ at }] } }, { deleted: true }];
    const first = await all.room.create({ tenantId: tenantId.toUpperCase(), shelf: { create } }, { keepStamps: true });
    expect(await all.shelf.withDeleted().find()).toMatchObject([
      { id: 1, roomId: first.id, tenantId, createdAt },
      { id: 2, roomId: first.id, deleted: true },
    ]);
    const second = await all.room.create({ tenantId, shelf: { add: ['1'] } });
    const shelf = await all.shelf.create({ tenantId, visit: { add: [new Date(at)] } });
    expect(await all.visit.find()).toEqual([{ at, shelfId: shelf.id, tenantId }]);
    await all.room.update(second.id.toUpperCase(), { shelf: { set: [shelf.id] } });
    expect((await all.shelf.find()).map(({ roomId }) => roomId)).toEqual([null, second.id]);
  });

  test('writes at the same time end as if one had followed the other', async () => {
    const { db } = await open();
    const ids = [1, 2, 3, 4, 5, 6];
    await db.post.createMany(ids.map((id) => ({ id })));
    await db.label.createMany(ids.map((id) => ({ id })));
    const inTransaction = (id: number, values: object) =>
      db.$transaction(async (tx) => {
        await tx.post.count();
        await tx.post.update(id, values);
      });
    for (const name of ['keyed', 'loose', 'soft', 'kept']) {
      const relation = `${name}Links`;
      await Promise.all(ids.map((id) => db.post.update(id, { [relation]: { set: [id] } })));
      expect(await db[name].count()).toBe(6);
      for (const update of [(id: number, values: object) => db.post.update(id, values), inTransaction]) {
        await Promise.all(ids.map(() => update(1, { [relation]: { add: [2, 3] } })));
        expect(await db[name].count({ where: { postId: 1, labelId: { in: [2, 3] } } })).toBe(2);
        await Promise.all(ids.map((id) => update(1, { [relation]: { set: [id] } })));
        expect(await db[name].count({ where: { postId: 1 } })).toBe(1);
      }
      await Promise.all([
        db.post.update(5, { [relation]: { add: [6] } }),
        db.label.update(6, { [relation]: { add: [5] } }),
      ]);
      expect(await db[name].count({ where: { postId: 5, labelId: 6 } })).toBe(1);
    }
  });
});

describeEngines('nested writes between rows whose keys are stored in another form', (engine) => {
  test('find and write references as they are stored', async () => {
    const key = dbField('string id = 1', 'type: UUID', 'id: true');
    const { raw, db } = await migratedClient(engine, [
      entity('Post', 'wires: [NONE]', dbTable(relation('labels', 'Keyed', 'Label')), key),
      entity('Label', 'wires: [NONE]', key),
      entity('Keyed', 'wires: [NONE]', ...ends('id: true')),
      entity('Reply', 'wires: [IDENTIFIABLE]', dbField('Post post = 1', 'inverse: "replies"')),
    ]);
    const [post, label] = ['a23e4567-e89b-42d3-a456-426614174000', 'b23e4567-e89b-42d3-a456-426614174000'];
    const [storedPost, storedLabel] = [post, label].map((uuid) => `'${uuid.toUpperCase()}'`);
    await raw.run(
      `INSERT INTO POST (ID) VALUES (${storedPost}); INSERT INTO LABEL (ID) VALUES (${storedLabel});
       INSERT INTO KEYED (POST_ID, LABEL_ID) VALUES (${storedPost}, ${storedLabel});
       INSERT INTO REPLY (POST_ID) VALUES (${storedPost})`,
    );
    const { id: reply } = await db.reply.findOne();
    const countsAfter = async (values: object) =>
      (await db.post.update(post, values, { count: ['labels', 'replies'] })).$count;

    const [none, one] = [0, 1].map((count) => ({ labels: count, replies: count }));
    expect(await countsAfter({ labels: { remove: [label] }, replies: { remove: [reply] } })).toEqual(none);
    expect(await countsAfter({ labels: { add: [label] }, replies: { add: [reply] } })).toEqual(one);
    expect(await countsAfter({ labels: { set: [label] }, replies: { set: [reply] } })).toEqual(one);
    expect(await countsAfter({ labels: { set: [] }, replies: { set: [] } })).toEqual(none);
    expect(await countsAfter({ labels: { create: [{ id: post }] }, replies: { create: [{}] } })).toEqual(one);
  });
});
