import { expect, test } from 'vitest';
import { migratedClient } from '../../support/client.js';
import type { Engine } from '../../support/engines.js';
import { dbField, dbTable, entity, field } from '../../support/proto.js';

/** Too long to take a shard's number after it. */
const long = (start: string): string => start.padEnd(62, '_OF_A_NAME');

const declarations = [
  entity(
    'Shelf',
    `wires: [TENANTABLE] unique_constraints: { name: "${long('UNIQUE')}" column_list: ["tenant_id", "label"] }`,
    dbTable(`checks: { name: "${long('CHECK')}" sql: "{width} > 0" } checks: { name: "NARROW" sql: "{width} < 9" }`),
    field('string code = 1', 'id: true length: 9'),
    field('string label = 2', 'length: 9'),
    field('int32 width = 3'),
  ),
  entity('Book', 'wires: [IDENTIFIABLE, TENANTABLE]', dbField('Shelf shelf = 1', 'deferred: true')),
  entity(
    'Day',
    'wires: [TENANTABLE]',
    field('string tenant_id = 1', 'id: true length: 32'),
    field('google.protobuf.Timestamp at = 2', 'id: true'),
    field('int32 visits = 3'),
  ),
  entity('Visit', 'wires: [TENANTABLE]', field('Shelf shelf = 1'), field('string page = 2')),
];

export function otherKeys(engine: Engine): void {
  test('tenants that are text, natural keys, keys that hold the tenant, no key, and long names', async () => {
    const config = JSON.stringify({ distribute: true, tenantType: 'STRING' });
    const { db } = await migratedClient(engine, declarations, { 'hope-db.config.json': config });
    const [ann, bob, all] = [db.as({ tenant: "ann's" }), db.as({ tenant: 'bob' }), db.unscoped()];
    for (const client of [ann, bob]) await client.shelf.create({ code: 'a', label: 'x', book: { create: [{}] } });
    await ann.visit.createMany([{ shelfId: 'a' }, { shelfId: 'a' }]);
    expect(await all.shelf.find({ select: ['tenantId'], count: ['visit', 'book'] })).toEqual([
      { tenantId: "ann's", $count: { visit: 2, book: 1 } },
      { tenantId: 'bob', $count: { visit: 0, book: 1 } },
    ]);
    expect(await all.visit.updateMany({ where: { shelf: { label: 'x' } } }, { page: 'p' })).toBe(2);
    await expect(all.shelf.get('a')).rejects.toThrow('several tenants have a row of shelf with this code');

    const at = new Date('2040-01-01T00:00:00Z');
    for (const client of [ann, bob]) await client.day.upsertMany([{ at, visits: 1 }]);
    expect(await all.day.update({ tenantId: 'bob', at }, { visits: { increment: 1 } })).toMatchObject({ visits: 2 });
    expect(await ann.day.get({ tenantId: 'bob', at })).toBeUndefined();
    expect(await ann.day.get({ tenantId: "ann's", at })).toMatchObject({ visits: 1 });

    const failure = (values: object) => ann.shelf.create({ code: 'b', ...values }).catch((error) => error);
    expect(await failure({ code: 'a' })).toMatchObject({ name: 'UniqueViolationError', fields: ['code'] });
    expect(await failure({ label: 'x' })).toMatchObject({
      name: 'UniqueViolationError',
      fields: ['tenantId', 'label'],
    });
    expect(await failure({ width: 0 })).toMatchObject({ name: 'CheckViolationError', check: long('CHECK') });
    expect(await failure({ width: 9 })).toMatchObject({ name: 'CheckViolationError', check: 'NARROW' });
    const broken = (referrer: string) => ({ name: 'ForeignKeyViolationError', referrer, fields: ['shelfId'] });
    await expect(ann.shelf.delete('a')).rejects.toMatchObject({ name: 'ForeignKeyViolationError', target: 'shelf' });
    await expect(bob.$transaction((tx) => tx.shelf.delete('a'))).rejects.toMatchObject(broken('book'));
    await ann.book.deleteMany({ all: true });
    await expect(ann.shelf.delete('a')).rejects.toMatchObject(broken('visit'));
  });
}
