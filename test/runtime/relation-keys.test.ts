import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { extremes } from './suite/values.js';

const storeProto = readFileSync(new URL('proto/store.proto', import.meta.url), 'utf8');
const sample = /^message Sample \{.*?^\}/ms.exec(storeProto)?.[0] ?? '';
const types = storeProto.slice(storeProto.indexOf('enum Status'), storeProto.indexOf('message Category'));

const children = (name: string, parent: string, ...fields: string[]): string =>
  entity(name, 'wires: [IDENTIFIABLE]', dbField(`${parent} parent = 1`, 'inverse: "children"'), ...fields);

describeEngines('relations', (engine) => {
  test('take no more statements for more parents than a statement has parameters', async () => {
    const key = [field('int32 shelf = 1', 'id: true'), field('string code = 2', 'id: true length: 8')];
    const { raw, db, definition } = await migratedClient(engine, [
      entity('Box', 'wires: [NONE]', ...key),
      children('Item', 'Box'),
    ]);
    const boxes = Array.from({ length: 33_000 }, (_, shelf) => ({ shelf, code: `é'${shelf % 7}` }));
    await db.box.createMany(boxes);
    const filled = boxes.filter(({ shelf }) => shelf % 1000 === 999);
    await db.item.createMany(filled.map(({ shelf, code }) => ({ parentShelf: shelf, parentCode: code })));

    let statements = 0;
    const logged = await connect(definition, raw.url, { onQuery: () => statements++ });
    onTestFinished(() => logged.close());
    statements = 0;
    const rows = await logged.box.find({ with: { children: { with: { parent: true } } } });
    expect(statements).toBe(2);
    expect(rows.filter((row) => row.children.length > 0)).toEqual(
      filled.map((box) => ({ ...box, children: [expect.objectContaining({ parent: box })] })),
    );
  });

  test('match keys as the engine does, in whatever form they are stored', async () => {
    const collation = { sqlite: 'NOCASE', postgres: 'C', mysql: 'utf8mb4_general_ci', mariadb: 'utf8mb4_general_ci' }[
      engine.name
    ];
    const parent = (name: string, key: string): string => entity(name, 'wires: [NONE]', key, 'string name = 2;');
    const { raw, db } = await migratedClient(engine, [
      parent('Word', dbField('string id = 1', `collation: "${collation}"`, 'id: true length: 8')),
      parent('Token', dbField('string id = 1', 'type: UUID', 'id: true')),
      parent('Moment', field('string id = 1', 'id: true type: TIMESTAMP')),
      parent('Digest', field('bytes id = 1', 'id: true type: VARBINARY length: 4')),
      ...['Word', 'Token', 'Moment', 'Digest'].map((name) => children(`${name}Use`, name)),
    ]);
    const uuid = '123E4567-E89B-42D3-A456-426614174000';
    const moments = ['2040-01-31 12:00:00.000001', '2040-01-31 12:00:00.000002'];
    if (engine.name === 'sqlite') moments[0] = '2040-01-31T14:00:00+02:00';
    await raw.run(
      `INSERT INTO WORD (ID) VALUES ('Lamp'); INSERT INTO WORD_USE (PARENT_ID) VALUES ('${collation === 'C' ? 'Lamp' : 'lAMP'}');
       INSERT INTO TOKEN (ID) VALUES ('${uuid}'); INSERT INTO TOKEN_USE (PARENT_ID) VALUES ('${uuid}');
       INSERT INTO MOMENT (ID) VALUES ('${moments.join("'), ('")}');
       INSERT INTO MOMENT_USE (PARENT_ID) VALUES ('${moments.join("'), ('")}')`,
    );
    await db.digestUse.create({ parentId: (await db.digest.create({ id: Uint8Array.of(0, 255) })).id });

    for (const name of ['word', 'token', 'moment', 'digest']) {
      const plain = await db[name].find();
      const expected = plain.map((row) => ({
        ...row,
        children: [{ id: expect.any(BigInt), parent: row }],
        $count: { children: 1 },
      }));
      const options = (limit?: number) => ({
        with: { children: { limit, select: ['id'], with: { parent: true } } },
        count: ['children'],
      });
      expect(plain).toHaveLength(name === 'moment' ? 2 : 1);
      expect(await db[name].find(options()), name).toEqual(expected);
      expect(await db.$transaction((tx) => tx[name].find({ ...options(2), lock: true })), name).toEqual(expected);
      const updated = await db[name].update(plain[0].id, { name: 'New' }, options());
      const parent = { ...plain[0], name: 'New' };
      expect(updated, name).toEqual({ ...expected[0], ...parent, children: [{ id: expect.any(BigInt), parent }] });
    }
  });

  test('reach secondary tables, tables without a key, and links that repeat', async () => {
    const { db } = await migratedClient(engine, [
      entity(
        'Person',
        'wires: [IDENTIFIABLE, TENANTABLE] views: { name: "whole" }',
        dbTable('relations: { name: "clubs" through: "Visit" entity: "Club" }'),
        field('string about = 1', 'table: "PROFILE"'),
        dbField('string secret = 2', 'hidden: true'),
      ),
      entity('Club', 'wires: [IDENTIFIABLE, TENANTABLE]', field('string motto = 1', 'table: "CHARTER"')),
      entity('Visit', 'wires: [NONE]', 'Person person = 1;', 'Club club = 2;'),
    ]);
    const [ann, bob] = [db.as({ tenant: 1 }), db.as({ tenant: 2 })];
    const eve = await ann.person.create({ about: 'Eve', secret: 'x' });
    const [chess, golf] = [await ann.club.create({ motto: 'Chess' }), await bob.club.create({ motto: 'Golf' })];
    await db.unscoped().visit.createMany([chess, chess, golf].map((club) => ({ personId: eve.id, clubId: club.id })));

    for (const app of [ann, db.unscoped()]) {
      for (const limit of [undefined, 5]) {
        const clubs = { limit, where: { motto: { ne: '' } }, orderBy: { motto: 'desc' } };
        expect(await app.person.find({ with: { clubs }, count: ['clubs', 'visit'] })).toEqual([
          { ...eve, clubs: [chess], $count: { clubs: 1, visit: 3 } },
        ]);
      }
    }
    const visits = await ann.visit.find({ orderBy: { clubId: 'asc' }, with: { person: true, club: true } });
    expect(visits.map(({ person, club }) => [person, club])).toEqual([chess, chess, null].map((club) => [eve, club]));
    expect(await ann.person.views.whole.findOne()).not.toHaveProperty('secret');
    expect(await ann.person.views.whole.findOne({ reveal: ['secret'] })).toMatchObject({ secret: 'x' });
  });

  test('keep within a tenant that one table stores as text and another as a number', async () => {
    const { raw, db } = await migratedClient(engine, [
      entity('Team', 'wires: [IDENTIFIABLE, TENANTABLE]', field('string tenant_id = 1', 'length: 8')),
      entity('Player', 'wires: [IDENTIFIABLE, TENANTABLE]', 'Team team = 1;'),
    ]);
    await raw.run(
      `INSERT INTO TEAM (ID, TENANT_ID) VALUES (1, '7'), (2, '7x');
       INSERT INTO PLAYER (ID, TEAM_ID, TENANT_ID) VALUES (1, 1, 7), (2, 1, 8), (3, 2, 7)`,
    );
    const ids = { select: ['id'] };
    expect(await db.unscoped().team.find({ ...ids, with: { player: ids }, count: ['player'] })).toEqual([
      { id: 1n, player: [{ id: 1n }], $count: { player: 1 } },
      { id: 2n, player: [], $count: { player: 0 } },
    ]);
    const players = await db.unscoped().player.find({ with: { team: ids } });
    expect(players.map(({ team }) => team)).toEqual([{ id: 1n }, null, null]);
  });

  test("keep every type's extremes in the rows that a limit leaves", async () => {
    const { db } = await migratedClient(engine, [types, sample.replace(/\}$/, 'Sample parent = 99; }')]);
    const { id } = await db.sample.create({});
    await db.sample.createMany(extremes.map((row) => ({ ...row, parentId: id })));
    const expected = extremes.map((row) => ({ ...row, id: expect.any(BigInt), parentId: id }));
    expect((await db.sample.get(id, { with: { sample: { limit: 3 } } })).sample).toStrictEqual(expected);
  });

  test("keep every value in the rows that are packed into their parent's statement", async () => {
    const { raw, db, definition } = await migratedClient(engine, [
      types,
      sample,
      entity('Shelf', 'wires: [IDENTIFIABLE]', dbTable('relations: { name: "held" through: "Slot" entity: "Sample" }')),
      entity('Slot', 'wires: [NONE]', field('Shelf shelf = 1', 'id: true'), field('Sample sample = 2', 'id: true')),
    ]);
    const awkward = fc.string({ unit: fc.constantFrom(...'"\\(),{} \n\'a😀'), maxLength: 4 });
    const texts = ['NULL', ...fc.sample(awkward, { seed: 1, numRuns: 200 })];
    await db.sample.createMany([...extremes, {}, ...texts.map((short) => ({ short }))]);
    const [full, empty] = [await db.shelf.create({}), await db.shelf.create({})];
    const samples = await db.sample.find();
    await db.slot.createMany(samples.map(({ id }) => ({ shelfId: full.id, sampleId: id })));

    let statements = 0;
    const logged = await connect(definition, raw.url, { onQuery: () => statements++ });
    onTestFinished(() => logged.close());
    async function statementsFor(held: object, outer: object = { limit: 2 }): Promise<number> {
      statements = 0;
      expect(await logged.shelf.find({ with: { held }, ...outer })).toStrictEqual([
        { ...full, held: await db.sample.find(held) },
        { ...empty, held: [] },
      ]);
      return statements;
    }
    const packed = engine.name === 'postgres' ? 1 : 2;
    const unsuited = ['long', 'digest', 'blob', 'size', 'counts'];
    const select = Object.keys(samples[0]).filter((name) => !unsuited.includes(name));
    expect(await statementsFor({ select })).toBe(packed);
    for (const name of unsuited) expect(await statementsFor({ select: [name] }), name).toBe(2);
    const some = { select: ['short'], where: { short: { ne: 'a' } }, orderBy: { wide: 'asc' }, offset: 1, limit: 9 };
    expect(await statementsFor(some)).toBe(packed);
    expect(await statementsFor(some, {})).toBe(2);
  });
});
