import { describe, expect, test } from 'vitest';
import { migratedClient } from '../support/client.js';
import { describeEngines } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { slowTest } from '../support/slow.js';
import { invalid } from './store.js';

const times = <Item>(length: number, make: (at: number) => Item): Item[] => Array.from({ length }, (_, at) => make(at));
const dayAt = (at: number): Date => new Date(Date.UTC(2000, 0, 1 + at));

/** A field, and its value for each number. The values are distinct, and next to each other where that is a risk. */
const columns: [declaration: string, db: string, persistence: string, value: (at: number) => unknown][] = [
  ['int32 whole', '', '', (at) => at - 5],
  ['int64 big', '', '', (at) => 2n ** 63n - 1n - BigInt(at)],
  ['uint64 huge', '', '', (at) => 2n ** 64n - 1n - BigInt(at)],
  ['double real', '', '', (at) => (1 + at * Number.EPSILON) * 1e-3 * 2 ** (at % 2 ? 900 : 1) + at * 1e-17],
  ['string narrow', '', 'type: DECIMAL precision: 15 scale: 2', (at) => `${at}.10`],
  ['string wide', '', 'type: DECIMAL precision: 38 scale: 10', (at) => `${10n ** 27n + BigInt(at)}.0000000001`],
  ['string words', '', 'length: 30', (at) => ['', 'NULL', 'null', '1'][at] ?? (at < 9 ? `'"\\?{,} 😀${at}` : `w${at}`)],
  ['string padded', '', 'type: CHAR length: 8', (at) => `c${at}`],
  ['string code', 'type: UUID', '', (at) => `abcdef00-0000-4000-8000-${String(at).padStart(12, '0')}`],
  ['string day', '', 'type: DATE', (at) => dayAt(at).toISOString().slice(0, 10)],
  ['string clock', '', 'type: TIME', (at) => new Date(at * 500).toISOString().slice(11, 23)],
  ['google.protobuf.Timestamp instant', '', '', dayAt],
  ['bytes digest', '', 'type: BINARY length: 4', (at) => new Uint8Array([at & 255, (at >> 8) & 255, at >> 16, 92])],
];
const collations = { sqlite: 'NOCASE', mysql: 'utf8mb4_general_ci', postgres: 'C' };
const nameOf = (declaration: string): string => declaration.replace(/.* /, '');

describeEngines('filters', (engine) => {
  describe('long lists', () => {
    slowTest('100,000 values find what a few would, for every type', async () => {
      const fields = columns.map(([name, db, column], at) => dbField(`${name} = ${at + 1}`, db, column));
      const { db } = await migratedClient(engine, [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)]);
      const rowAt = (at: number) => Object.fromEntries(columns.map(([name, , , value]) => [nameOf(name), value(at)]));
      await db.item.createMany([...times(9, (at) => ({ id: at + 1, ...rowAt(at) })), { id: 10 }]);

      for (const [declaration, , , value] of columns) {
        const name = nameOf(declaration);
        // One list of each kind that a driver sends has the full length. The rest need only be long.
        const length = ['big', 'words', 'code'].includes(name) ? 100_000 : 1200;
        const list = times(length + 2, value).filter((_, at) => at !== 2 && at !== 5);
        const idsOf = async (condition: object) =>
          (await db.item.find({ where: { [name]: condition }, select: ['id'] })).map(({ id }) => Number(id));
        expect(await idsOf({ in: list.slice(0, 3) }), name).toEqual([1, 2, 4]);
        expect(await idsOf({ in: list }), name).toEqual([1, 2, 4, 5, 7, 8, 9]);
        expect(await idsOf({ notIn: list.slice(0, 1200) }), name).toEqual([3, 6]);
      }
      const ids = times(100_000, (at) => at + 9);
      expect(await db.item.count({ where: { whole: { in: ids.map((id) => id * 2 ** 30) } } })).toBe(0);
      expect(await db.item.updateMany({ where: { id: { in: ids } } }, { whole: 0 })).toBe(2);
      expect(await db.item.deleteMany({ where: { id: { notIn: ids } } })).toBe(8);
    });

    test("they follow the column's collation, and take enums and booleans", async () => {
      const { db } = await migratedClient(engine, [
        'enum Size { S = 0; M = 1; }',
        entity(
          'Item',
          'wires: [IDENTIFIABLE]',
          dbField('string name = 1', `collation: "${collations[engine.family]}"`),
          dbField('Size size = 2', 'native_enum: "SIZE"'),
          field('bool flag = 3'),
        ),
      ]);
      await db.item.createMany([
        { name: 'N7', size: 'S', flag: true },
        { name: 'x', size: 'M', flag: false },
      ]);
      const count = (where: object) => db.item.count({ where });
      expect(await count({ name: { in: times(1200, (at) => `n${at}`) } })).toBe(engine.name === 'postgres' ? 0 : 1);
      expect(await count({ size: { in: times(1200, () => 'M') } })).toBe(1);
      expect(await count({ flag: { in: times(1200, () => true) } })).toBe(1);
    });
  });

  test('a number outside its range finds the row that something else stored it in', async () => {
    const fields = [field('uint32 small = 1'), field('uint64 large = 2'), dbField('float single = 3', '')];
    const { db, raw } = await migratedClient(engine, [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)]);
    if (engine.name === 'postgres') await raw.run('ALTER TABLE ITEM ALTER SINGLE TYPE real');
    await raw.run("INSERT INTO ITEM (ID, SMALL, LARGE, SINGLE) VALUES (1, -2, '-2', 0), (2, 0, '0', 1)");
    for (const name of ['small', 'large']) {
      for (const condition of [-2, { in: [-2, -3] }, { lt: -1 }])
        expect(await db.item.find({ where: { [name]: condition }, select: ['id'] }), name).toEqual([{ id: 1n }]);
    }
    expect(await db.item.count({ where: { single: { lt: 1e300, gt: 1e-300, in: [1, 1e-300, -1e300] } } })).toBe(1);
  });

  test('relations reach secondary tables, tables with no key, and unique keys', async () => {
    const { db } = await migratedClient(engine, [
      entity(
        'Person',
        'wires: [IDENTIFIABLE]',
        field('string name = 1', 'unique: true length: 10 searchable: true'),
        field('string motto = 2', 'table: "PERSON_MORE"'),
        dbField('Person boss = 3', 'inverse: "staff"', 'table: "PERSON_MORE"'),
      ),
      entity(
        'Visit',
        'wires: [NONE]',
        dbTable('foreign_keys: { fields: ["person_id"] entity: "Person" references: ["name"] }'),
        field('string person_id = 1', 'length: 10'),
        field('string place = 2'),
      ),
    ]);
    const { person, visit } = db;
    await person.create({ id: 1, name: 'Ada', motto: 'up' });
    await person.create({ id: 2, name: 'Eve', motto: 'down', bossId: 1 });
    await person.create({ id: 3, name: 'Ida', motto: 'up', bossId: 2 });
    await visit.createMany([
      { personId: 'Ada', place: 'Rome' },
      { personId: 'Ada', place: 'Oslo' },
      { personId: 'Eve', place: 'Oslo' },
    ]);
    const namesOf = async (where: object) => (await person.find({ where })).map(({ name }) => name);
    expect(await namesOf({ boss: { motto: 'up' } })).toEqual(['Eve']);
    expect(await namesOf({ motto: 'up', boss: { boss: { motto: 'up' } } })).toEqual(['Ida']);
    expect(await namesOf({ staff: { some: { motto: 'up' } } })).toEqual(['Eve']);
    expect(await namesOf({ visit: { none: {} } })).toEqual(['Ida']);

    // Once a field is marked as searchable, a request may not reach past it.
    await expect(person.page({ where: { staff: { some: {} } } })).rejects.toMatchObject(invalid('staff'));
    await expect(person.page({ where: { boss: null } })).rejects.toMatchObject(invalid('boss'));
    await expect(visit.page({ where: { person: { motto: 'up' } } })).rejects.toMatchObject(invalid('motto'));
    expect(await visit.page({ where: { person: { name: 'Ada' } } })).toMatchObject({ total: 2 });

    expect(await person.updateMany({ where: { boss: { motto: 'up' } } }, { motto: 'up' })).toBe(1);
    const ofTravellers = { person: { visit: { some: { place: 'Rome' } } } };
    expect(await visit.updateMany({ where: ofTravellers }, { place: 'Rome' })).toBe(2);
    expect(await visit.deleteMany({ where: ofTravellers })).toBe(2);
    expect(await person.deleteMany({ where: { staff: { none: {} } } })).toBe(1);
    expect(await namesOf({})).toEqual(['Ada', 'Eve']);
  });
});
