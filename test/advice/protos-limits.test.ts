import { mariadb, mysqlFamily, postgres, sqlite } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { add, change, remove } from './edits.js';
import { item, type ProtoRow, shelf, state, testProtoRows } from './protos-support.js';

const number = field('int64 a = 1');
const computed = (name: string, at: number, sql: string, more = '', options = ''): string =>
  dbField(`int64 ${name} = ${at}`, `computed: { sql: "${sql}" ${more} }`, options);
const index = (options: string): string => dbTable(`indexes: { ${options} }`);
const keyTo = (options: string): string => dbTable(`foreign_keys: { entity: "Shelf" ${options} }`);
const only = (engine: string): string => add(`dbms: [${engine}]`);

const onUpdateNow: ProtoRow = [
  'use the AUDITABLE wire',
  entity(
    'Item',
    `wires: [IDENTIFIABLE${add(', AUDITABLE')}]`,
    remove(dbField('google.protobuf.Timestamp seen = 1', 'on_update_now: true')),
  ),
];

testProtoRows(
  [
    onUpdateNow,
    ['use one of BINARY, NOCASE, RTRIM', item(dbField('string a = 1', `collation: "${change('C', 'NOCASE')}"`))],
    ['leave native_type out', item(dbField('uint64 a = 1', `unsigned: true ${remove('native_type: "bigint"')}`))],
    ['list the engines that it is for in "dbms"', item(number, index(`keys: "a" using: "hash" ${only('POSTGRESQL')}`))],
    [
      'take another action',
      [
        shelf(),
        item(number, computed('b', 2, '{a}'), keyTo(`fields: "b" on_delete: ${change('SET_NULL', 'RESTRICT')}`)),
      ],
    ],
    [
      'give the present name there too',
      item(field('int64 b = 1', `column_definition: "integer CHECK (${change('A', 'B')} > 0)"`)),
    ],
  ],
  sqlite,
);

testProtoRows(
  [
    onUpdateNow,
    ['give it another name', item(field('string xmin = 1', add('name: "LEFT_EDGE"')))],
    ['give it another name', [state, item(dbField('State a = 1', `native_enum: "${change('item', 'state')}"`))]],
    ['use type: CLOB', item(field('string a = 1', `length: 20000000 ${add('type: CLOB')}`))],
    [
      'use schemas instead',
      ['Item', 'Shelf'].map((name) => entity(name, `wires: [IDENTIFIABLE] ${change('catalog', 'schema')}: "${name}s"`)),
    ],
    [
      'give it a "dbms" list without POSTGRESQL',
      item(field('string a = 1'), index(`keys: "a" using: "fulltext" ${only('MYSQL')}`)),
    ],
    [
      'remove PRIMARY KEY from it',
      entity(
        'Item',
        'wires: [NONE]',
        dbTable('primary_key_name: "PK"'),
        field('int64 a = 1', `id: true column_definition: "bigint${remove(' PRIMARY KEY')}"`),
      ),
    ],
    [
      'repeat the expression of B in its place',
      item(number, computed('b', 2, '{a} * 2'), computed('c', 3, `${change('{b}', '{a} * 2')} + 1`)),
    ],
    ['remove "virtual"', item(number, computed('b', 2, '{a}', remove('virtual: true'), 'unique: true'))],
    [
      'give the value another "label"',
      [
        `enum State { ON = 0 [(hope.db.value) = { label: "${change('x'.repeat(64), 'on')}" }]; }`,
        item(dbField('State a = 1', 'native_enum: "state"')),
      ],
    ],
  ],
  postgres,
);

const wide = (options: string): string[] =>
  [1, 2, 3].map((at) => field(`string a${at} = ${at}`, `length: 8000 ${options}`));

for (const engine of mysqlFamily) {
  testProtoRows(
    [
      ['make some of them CLOB', item(...wide(add('type: CLOB')))],
      [
        'move some to a secondary table',
        item(...wide('').slice(1), field('string b = 4', `length: 8000 ${add('table: "MORE"')}`)),
      ],
      ['use type CLOB', item(field('string a = 1', `length: 300 type: ${change('CHAR', 'CLOB')}`))],
      ['so shorten A', item(field('string a = 1', `length: ${change('800', '700')}`), index('keys: "a"'))],
      [
        'give the column a type with a length',
        item(field('string a = 1', change('type: CLOB', 'length: 99')), index('keys: "a"')),
      ],
      ['a "dbms" list that leaves', item(dbTable(`checks: { sql: "{id} > 0" ${only('POSTGRESQL')} }`))],
      ['a "dbms" list that leaves', [shelf(), item(number, keyTo(`fields: "a" deferred: true ${only('POSTGRESQL')}`))]],
      ['make the two alike', [shelf(), item(field(`${change('int32', 'int64')} a = 1`), keyTo('fields: "a"'))]],
      [
        'make the two alike, or give it a "dbms" list',
        [shelf(), item(field('int32 a = 1'), keyTo(`fields: "a" ${only('POSTGRESQL')}`))],
      ],
      [
        'a name starts with its character set',
        item(dbField('string a = 1', `collation: "${change('NOCASE', 'utf8mb4_general_ci')}"`)),
      ],
      [
        'change the label, or remove native_enum',
        [
          `enum State { ON = 0 [(hope.db.value) = { label: "on${remove(' ')}" }]; }`,
          item(dbField('State a = 1', 'native_enum: "state"')),
        ],
      ],
      [
        'make B virtual',
        [
          shelf(),
          item(number, computed('b', 2, '{a} + 1', add('virtual: true')), keyTo('fields: "a" on_delete: SET_NULL')),
        ],
      ],
      [
        'list them in the order of the key',
        [
          entity('Shelf', 'wires: [NONE]', field('int64 x = 1', 'id: true'), field('int64 y = 2', 'id: true')),
          item(
            number,
            field('int64 b = 2'),
            keyTo(change('fields: ["b", "a"] references: ["y", "x"]', 'fields: ["a", "b"] references: ["x", "y"]')),
          ),
        ],
      ],
      [
        'in the order of the key, or give it a "dbms" list',
        [
          entity('Shelf', 'wires: [NONE]', field('int64 x = 1', 'id: true'), field('int64 y = 2', 'id: true')),
          item(number, field('int64 b = 2'), keyTo(`fields: ["b", "a"] references: ["y", "x"] ${only('POSTGRESQL')}`)),
        ],
      ],
    ],
    engine,
  );
}

// MySQL can make a computed column NOT NULL.
testProtoRows(
  [
    [
      'make it nullable, and add a check that it IS NOT NULL',
      item(
        number,
        computed('b', 2, '{a}', '', remove('nullable: false')),
        add(dbTable('checks: { sql: "{b} IS NOT NULL" }')),
      ),
    ],
  ],
  mariadb,
);
