import { dbField, dbTable, entity, field, protoFile } from '../support/proto.js';
import { add, change, remove } from './edits.js';
import { item, shelf, state, testProtoRows } from './protos-support.js';

const a = field('string a = 1');
const itemWith = (options: string, ...fields: string[]): string =>
  entity('Item', `wires: [IDENTIFIABLE] ${options}`, ...fields);
const keyTo = (options = ''): string => dbTable(`foreign_keys: { fields: "a" entity: "Shelf" ${options} }`);
const tenants = (name: string, options: string, ...fields: string[]): string =>
  entity(name, `wires: [IDENTIFIABLE, TENANTABLE] ${options}`, ...fields);
const pair = entity('Shelf', 'wires: [NONE]', field('int32 x = 1', 'id: true'), field('int32 y = 2', 'id: true'));
const tableOption = 'option (hope.persistence.table) = {};';

testProtoRows([
  [`add ${tableOption}`, [shelf(), `message Item { ${add(tableOption)} ${field('string a = 1', 'length: 9')} }`]],
  [
    `add ${tableOption}`,
    [shelf(), `message Item { ${add(tableOption)} ${dbTable('checks: { sql: "{a} <> \'\'" }')} ${a} }`],
  ],
  ['add a field or a wire', entity('Item', 'wires: [NONE]', add(a))],
  [
    'give each entry a version of its own',
    itemWith(`liquibase: { version: 1 sql: "SELECT 1" } liquibase: { version: ${change('1', '2')} sql: "SELECT 2" }`),
  ],
  [
    'did you mean "title"?',
    itemWith(`indexes: { column_list: "${change('titel', 'title')}" }`, field('string title = 1')),
  ],
  [
    'did you mean "MORE"?',
    itemWith(
      `indexes: { table: "${change('MORA', 'MORE')}" column_list: "a" }`,
      field('string a = 1', 'table: "MORE"'),
    ),
  ],
  [
    'use fields of one table',
    item(dbTable('checks: { sql: "{a} <> {b}" }'), a, field('string b = 2', remove('table: "MORE"'))),
  ],

  // Checks and indexes
  ['write sql: "{field} > 0"', item(a, dbTable(`checks: { name: "C" ${add('sql: "{a} > 0"')} }`))],
  ['write each field in braces, as in {price} > 0', item(a, dbTable(`checks: { sql: "${change('a', '{a}')} > 0" }`))],
  ['write keys: ["field"]', item(a, dbTable(`indexes: { name: "I" ${add('keys: ["a"]')} }`))],
  ['write each field in braces', item(a, dbTable(`indexes: { keys: "a" where: "${change('a', '{a}')} > 0" }`))],
  ['as in lower({title})', item(a, dbTable(`indexes: { keys: "lower(${change('a', '{a}')})" }`))],
  ['write one word', item(a, dbTable(`indexes: { keys: "a" using: "${remove('using ')}btree" }`))],
  [
    'write {shelf_x} or {shelf_y}',
    [pair, item(field('Shelf shelf = 1'), dbTable(`checks: { sql: "{shelf${add('_x')}} > 0" }`))],
  ],

  // References and foreign keys
  [
    'add the IDENTIFIABLE wire',
    [entity('Shelf', `wires: [${change('NONE', 'IDENTIFIABLE')}]`, a), item(field('Shelf shelf = 1'))],
  ],
  [
    'give Shelf a field of type Item, and mark this one transient: true',
    [shelf(add(field('Item item = 1'))), item(field('repeated Shelf shelves = 1', add('transient: true')))],
  ],
  [
    'for a plain field, use foreign_keys',
    [shelf(), item(dbField('int64 a = 1', remove('on_delete: CASCADE')), add(keyTo('on_delete: CASCADE')))],
  ],
  [
    'use a plain field and foreign_keys',
    [
      shelf(),
      item(
        dbField(`${change('Shelf', 'int64')} a = 1`, 'computed: { sql: "{b}" }'),
        field('int64 b = 2'),
        add(keyTo()),
      ),
    ],
  ],
  ['let it be nullable', [shelf(), item(dbField('Shelf a = 1', 'on_delete: SET_NULL', remove('nullable: false')))]],
  ['give them the same type', [shelf(), item(field(`${change('string', 'int64')} a = 1`), keyTo())]],
  [
    'name a unique key in references',
    [
      entity('Shelf', 'wires: [NONE]', field('string code = 1', 'unique: true')),
      item(a, keyTo(add('references: "code"'))),
    ],
  ],
  [
    'make those fields unique together',
    [shelf(field('string code = 1', add('unique: true'))), item(a, keyTo('references: "code"'))],
  ],
  [
    'refer to the primary key',
    [
      entity('Shelf', 'wires: [IDENTIFIABLE, DELETABLE]', field('int64 code = 1', 'unique: true')),
      item(field('int64 a = 1'), keyTo(remove('references: "code"'))),
    ],
    { 'hope-db.config.json': '{ "uniqueAmongLive": true }' },
  ],
  [
    'choose another action, or use a key without tenant_id',
    [
      tenants('Shelf', 'unique_constraints: { column_list: ["tenant_id", "id"] }'),
      tenants(
        'Item',
        '',
        field('int64 a = 1'),
        field('int64 tenant_id = 2', 'nullable: true'),
        dbTable(
          `foreign_keys: { fields: ["tenant_id", "a"] entity: "Shelf" references: ["tenant_id", "id"] on_delete: ${change('SET_NULL', 'RESTRICT')} }`,
        ),
      ),
    ],
  ],
  ['did you mean "Shelf"?', [shelf(), item(field('int64 a = 1'), keyTo().replace('Shelf', change('Shelv', 'Shelf')))]],
  [
    'write one of',
    item(field('int64 a = 1'), keyTo().replace('Shelf', `${add('left.')}Shelf`)),
    Object.fromEntries(
      ['left', 'right'].map((side) => [
        `proto/${side}.proto`,
        protoFile(entity('Shelf', `name: "${side}_shelf" wires: [IDENTIFIABLE]`)).replace('app', side),
      ]),
    ),
  ],

  // Native enums
  [
    'spell them alike',
    [
      state,
      item(
        dbField('State a = 1', 'native_enum: "state"'),
        dbField('State b = 2', `native_enum: "${change('State', 'state')}"`),
      ),
    ],
  ],
  [
    'use one enum, or two names',
    [
      state,
      'enum Size { SMALL = 0; }',
      item(
        dbField('State a = 1', 'native_enum: "state"'),
        dbField('Size b = 2', `native_enum: "${change('state', 'size')}"`),
      ),
    ],
  ],

  // Views
  [
    'set left_field and right_field',
    [
      shelf(field('string label = 1')),
      itemWith(
        `views: { name: "v" includes: "id" references: { entity: "Shelf" includes: "label" ${add('left_field: "a" right_field: "id"')} } }`,
        field('int64 a = 1'),
      ),
    ],
  ],
  [
    'give each field an aggregate of its own',
    [
      pair,
      itemWith(
        `views: { name: "v" includes: "id" aggregated_fields: { type: MAX alias: "most" fields: { field: "shelf${add('_x')}" } } }`,
        field('Shelf shelf = 1'),
      ),
    ],
  ],
]);

const sqlFile = (name: string, sql: string) => ({ [`proto/sql/${name}.sql`]: sql });
const view = (name: string): string => `CREATE VIEW ${name} AS SELECT 1 AS one`;

testProtoRows([
  ['name it one.<dialect>.sql', item(), sqlFile(`one.${change('sqlte', 'sqlite')}`, view('one'))],
  [
    'remove it, and end the statement with ";" or nothing',
    item(),
    sqlFile('one.mysql', `${remove('DELIMITER //\n')}${view('one')}${change('//', ';')}`),
  ],
  ['close it', item(), sqlFile('one.sqlite', `${view('one')} /* for tests ${add('*/')}`)],
  ['take ".sqlite" out of its name', item(), sqlFile(`report${remove('.sqlite')}`, 'SELECT 1')],
  [
    'give each object a file of its own',
    item(),
    { ...sqlFile('one.sqlite', `${view('one')}; ${remove(view('two'))}`), ...sqlFile('two.sqlite', add(view('two'))) },
  ],
  [
    'remove one of the files',
    item(),
    { ...sqlFile('one.sqlite', view('one')), ...sqlFile('two.sqlite', remove(view('one'))) },
  ],
  ['rename one of them', item(), sqlFile('one.sqlite', view(change('ITEM', 'one')))],
  [
    'rename one of them',
    item(),
    { ...sqlFile('one.sqlite', view('one')), ...sqlFile(`more/${change('one', 'two')}.sqlite`, view('two')) },
  ],
  [
    'declare the index of a table with "indexes" in (hope.db.table)',
    item(a, dbTable(add('indexes: { keys: "a" }'))),
    sqlFile('by_a.postgres', remove('CREATE INDEX by_a ON item (a)')),
  ],
]);
