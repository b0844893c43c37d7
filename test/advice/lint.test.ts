import { postgres } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { add, change, remove } from './edits.js';
import { item, type ProtoRow, shelf, state, testProtoRows } from './protos-support.js';

const wired = (name: string, wires: string, options: string, ...fields: string[]): string =>
  entity(name, `wires: [IDENTIFIABLE${wires}] ${options}`, ...fields);
const ofTenants = (options: string, ...fields: string[]): string => wired('Item', ', TENANTABLE', options, ...fields);
const deletable = (...fields: string[]): string => wired('Item', ', DELETABLE', '', ...fields);
const cascading = dbField('Shelf shelf = 1', `on_delete: ${change('CASCADE', 'RESTRICT')}`);
const amongLive = { 'hope-db.config.json': add('{ "uniqueAmongLive": true }') };
const perTenant = 'unique_constraints: { column_list: ["tenant_id", "a"] }';
const ignoring = (comment: string): string =>
  item(`// hope-db-ignore${comment}`, field('string a = 1', 'searchable: true'));

/** For a hint that has the very text to add. */
const adding = (text: string, to: (marked: string) => string | string[]): ProtoRow => [`add ${text}`, to(add(text))];

testProtoRows([
  ['set length: 9 or more', [state, item(field('State a = 1', `length: ${change('5', '9')}`))]],
  ['make it larger than scale', item(field('string a = 1', `type: DECIMAL precision: ${change('2', '3')} scale: 2`))],
  ['add the IDENTIFIABLE wire', entity('Item', `wires: [${change('NONE', 'IDENTIFIABLE')}]`, field('string a = 1'))],
  ['or set id: true on a field', entity('Item', 'wires: [NONE]', field('string a = 1', add('id: true')))],
  adding('indexes: { column_list: ["tenant_id"] }', ofTenants),
  adding('indexes: { column_list: ["a"] }', (index) =>
    wired('Item', '', index, field('string a = 1', 'sortable: true')),
  ),
  adding('indexes: { column_list: ["tenant_id", "a"] }', (index) =>
    ofTenants(index, field('string a = 1', 'searchable: true')),
  ),
  adding('indexes: { keys: ["SHELF_ID"] }', (index) => [
    shelf(),
    item(field('int64 shelf_id = 1'), dbTable(`foreign_keys: { fields: "shelf_id" entity: "Shelf" } ${index}`)),
  ]),
  ['remove it: it only slows writes', wired('Item', '', remove('indexes: { column_list: "id" }'))],
  ['use RESTRICT or SET_NULL to keep them', [shelf(), deletable(cascading)]],
  [
    'add TENANTABLE to the wires of Shelf',
    [ofTenants(''), wired('Shelf', add(', TENANTABLE'), '', field('Item item = 1'))],
  ],
  ['use RESTRICT for', [shelf(), ofTenants('', cascading)]],
  [
    'or make SHELF TENANTABLE',
    [wired('Shelf', add(', TENANTABLE'), ''), ofTenants('', dbField('Shelf shelf = 1', 'on_delete: CASCADE'))],
  ],
  [
    'remove on_update from',
    [
      shelf(field('int64 code = 1', 'unique: true')),
      ofTenants(
        '',
        dbTable(
          `foreign_keys: { fields: "tenant_id" entity: "Shelf" references: "code" ${remove('on_update: CASCADE')} }`,
        ),
      ),
    ],
  ],
  [
    'remove it, so that two tenants may use one value',
    ofTenants(perTenant, field('string a = 1', remove('unique: true'))),
  ],
  [
    'use unique_constraints with "tenant_id" first',
    ofTenants(add(perTenant), field('string a = 1', remove('unique: true'))),
  ],
  ['set "uniqueAmongLive": true in the config', deletable(field('string a = 1', 'unique: true')), amongLive],
  [
    'move it to the primary table',
    deletable(field('string a = 1', `unique: true ${remove('table: "MORE"')}`)),
    amongLive,
  ],
  [
    'add "AND {deleted} IS NOT TRUE" to its where',
    deletable(
      field('string a = 1'),
      dbTable(`indexes: { keys: "a" unique: true where: "{a} <> ''${add(' AND {deleted} IS NOT TRUE')}" }`),
    ),
  ],
  ['another name need not be', item(field(`string ${change('order', 'position_no')} = 1`))],
  ['remove the comment', item(remove('// hope-db-ignore unindexed-column: it is small'), field('string a = 1'))],
  ['write "hope-db-ignore RULE: REASON"', ignoring(add(' unindexed-column: it is small'))],
  ['write "hope-db-ignore RULE: REASON"', ignoring(` unindexed-column${add(': it is small')}`)],
  ['did you mean "unindexed-column"?', ignoring(` unindexed-colum${add('n')}: it is small`)],
  [
    'did you mean "reserved-word"?',
    item(),
    { 'hope-db.config.json': `{ "lint": { "reserved-word${remove('s')}": "off" } }` },
  ],
]);

const policy = (kind: string) => ({ 'proto/sql/few.postgres.sql': `CREATE POLICY few ON item ${kind} USING (id < 9)` });
const enable = 'ALTER TABLE item ENABLE ROW LEVEL SECURITY';

testProtoRows(
  [
    [
      'write AS RESTRICTIVE',
      ofTenants(''),
      { ...policy(add('AS RESTRICTIVE')), 'hope-db.config.json': '{ "rowLevelSecurity": true }' },
    ],
    [
      `a liquibase entry with ${enable}`,
      wired('Item', '', add(`liquibase: { version: 1 sql: "${enable}" }`)),
      policy(''),
    ],
  ],
  postgres,
);
