import { describe, expect, test } from 'vitest';
import { reusingDatabases } from '../cases/on-citus.js';
import { citus, distributionOf } from '../support/citus.js';
import { postgres } from '../support/engines.js';
import { dbField, dbTable, entity, field, protoFile } from '../support/proto.js';
import { add, brokenProject, change, mend, remove } from './edits.js';
import { type ProtoRow, testProtoRows } from './protos-support.js';
import { advised, follow } from './support.js';

const tenants = (name: string, options: string, ...fields: string[]): string =>
  entity(name, `wires: [IDENTIFIABLE, TENANTABLE] ${options}`, ...fields);
const shelf = tenants('Shelf', '');
const code = field('string code = 1');
const tenantFirst = add('"tenant_id", ');
const uniqueCode = `unique_constraints: { column_list: [${tenantFirst}"code"] }`;
const inList = 'declare it with "tenant_id" first in its list of fields';
const defined = (declaration: string, sql: string): string => field(declaration, `column_definition: "${sql}"`);
const numbered = (name: string, type: string, generator: string): string =>
  tenants(
    name,
    '',
    field(`${type} id = 1`, `id: true generated_value: { strategy: SEQUENCE generator: "${generator}" }`),
  );

/** Once a database has the column, these need a new one. */
const ofDefinitions: ProtoRow[] = [
  [
    'make it a plain field',
    tenants(
      'Item',
      '',
      field('int64 org = 1'),
      defined('int64 tenant_id = 2', `bigint NOT NULL${remove(' GENERATED ALWAYS AS (org) STORED')}`),
    ),
  ],
  [
    'remove that from the definition, and declare the key with options',
    tenants(
      'Item',
      add('unique_constraints: { column_list: ["tenant_id", "code"] }'),
      defined('string code = 1', `text${remove(' UNIQUE')}`),
    ),
  ],
];

const rows: ProtoRow[] = [
  ...ofDefinitions,
  [inList, tenants('Item', uniqueCode, code)],
  [
    inList,
    tenants(
      'Item',
      add('unique_constraints: { column_list: ["tenant_id", "code"] }'),
      field('string code = 1', `table: "MORE" ${remove('unique: true')}`),
    ),
  ],
  [
    'or keep the value in an entity without TENANTABLE',
    [
      add(entity('Login', 'wires: [IDENTIFIABLE]', field('string email = 1', 'unique: true'))),
      tenants('Item', '', change(field('string email = 1', 'unique: true'), field('Login login = 1'))),
    ],
  ],
  [
    'put "tenant_id" first in its keys',
    tenants('Item', '', code, dbTable(`indexes: { unique: true keys: [${tenantFirst}"lower({code})"] }`)),
  ],
  [
    'and add "tenant_id" to the fields and references of TO_SHELF',
    [
      tenants('Shelf', uniqueCode, code),
      tenants(
        'Item',
        '',
        code,
        dbTable(
          `foreign_keys: { name: "TO_SHELF" fields: [${tenantFirst}"code"] entity: "Shelf" references: [${tenantFirst}"code"] }`,
        ),
      ),
    ],
  ],
  [
    'add TENANTABLE to the wires of Item',
    [shelf, entity('Item', `wires: [IDENTIFIABLE${add(', TENANTABLE')}]`, field('Shelf shelf = 1'))],
  ],
  [
    'or hold the key in a plain field',
    [shelf, entity('Item', 'wires: [IDENTIFIABLE]', field(`${change('Shelf shelf', 'int64 shelf_id')} = 1`))],
  ],
  [
    'list the wires of Org without TENANTABLE',
    [entity('Org', `wires: [IDENTIFIABLE${remove(', TENANTABLE')}]`), tenants('Item', '', field('Org tenant = 1'))],
  ],
  [
    'remove on_delete and empty the reference before a delete',
    [shelf, tenants('Item', '', dbField('Shelf shelf = 1', remove('on_delete: SET_NULL')))],
  ],
  [
    'or use CASCADE',
    [shelf, tenants('Item', '', dbField('Shelf shelf = 1', `on_delete: ${change('SET_NULL', 'CASCADE')}`))],
  ],
  ['remove on_update', [shelf, tenants('Item', '', dbField('Shelf shelf = 1', remove('on_update: CASCADE')))]],
  [
    'give every tenant_id the same type and collation',
    [shelf, tenants('Item', '', field(`${change('int32', 'int64')} tenant_id = 1`))],
  ],
  ['put NOT NULL in the definition', tenants('Item', '', defined('int64 tenant_id = 1', `bigint${add(' NOT NULL')}`))],
  [
    'give the keys the same type',
    [numbered('Shelf', 'int64', 'KEYS'), numbered('Item', change('int32', 'int64'), 'KEYS')],
  ],
  [
    'or each a generator of its own',
    [numbered('Shelf', 'int64', 'KEYS'), numbered('Item', 'int32', change('KEYS', 'ITEM_KEYS'))],
  ],
  [
    'remove the file, and do its work in the app',
    tenants('Item', '', code),
    {
      'proto/sql/quiet.postgres.sql': remove(
        'CREATE TRIGGER quiet BEFORE UPDATE ON item FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()',
      ),
    },
  ],
];

const withSetting = rows.map(
  ([hint, declarations, files]): ProtoRow => [
    hint,
    declarations,
    { ...files, 'hope-db.config.json': '{ "distribute": true }' },
  ],
);

describe('what cannot be distributed', () => testProtoRows(withSetting, postgres));
describe('what cannot be distributed, on Citus', () => testProtoRows(withSetting, citus));

describe.runIf(citus.available)('what cannot be distributed, in a database that has it already', () => {
  const engine = reusingDatabases();
  const inNewColumn = 'give the field another column name, NEW, and no column_definition';

  async function switchOn([hint, declarations, otherFiles]: ProtoRow, insert?: string) {
    const files = { 'proto/app.proto': protoFile(...[declarations].flat()), ...otherFiles };
    const [db, project] = [await engine.createDatabase(), brokenProject(files)];
    await project.ok('diff', '--write', 'init');
    await project.ok('migrate', '--url', db.url);
    if (insert) await db.run(insert);
    project.write('hope-db.config.json', '{ "distribute": true }');
    const printed = await advised(project, ['check'], hint);
    mend(project, files);
    if (hint === inNewColumn) await follow(project, printed, { blanks: { NEW: 'COPY' } });
    else await project.ok('diff', '--write', 'distribute', '--allow-destructive');
    await project.ok('migrate', '--url', db.url);
    await project.ok('drift', '--url', db.url);
    expect(await distributionOf(db)).toContainEqual(
      expect.objectContaining({ by: expect.stringMatching(/^(tenant_id|copy)$/) }),
    );
    return db;
  }

  for (const row of rows.filter((row) => !ofDefinitions.includes(row))) test(row[0], () => switchOn(row));

  test(`${inNewColumn}: a key`, async () => {
    const renewed = change(defined('string code = 1', 'text UNIQUE'), field('string code = 1', 'name: "COPY"'));
    const item = tenants('Item', add('unique_constraints: { column_list: ["tenant_id", "code"] }'), renewed);
    const insert = "INSERT INTO item (code) VALUES ('a')";
    const db = await switchOn([inNewColumn, item], insert);
    expect(await db.query('SELECT copy FROM item')).toEqual([{ copy: 'a' }]);
  });

  test(`${inNewColumn}: a computed tenant`, async () => {
    const computed = defined('int64 tenant_id = 2', 'bigint NOT NULL GENERATED ALWAYS AS (org) STORED');
    const renewed = change(computed, field('int64 tenant_id = 2', 'name: "COPY"'));
    const item = tenants('Item', '', field('int64 org = 1'), renewed);
    const insert = 'INSERT INTO item (org) VALUES (7)';
    const db = await switchOn([inNewColumn, item], insert);
    expect(await db.query('SELECT copy FROM item')).toEqual([{ copy: '7' }]);
  });
});
