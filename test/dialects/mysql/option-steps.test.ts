import { expect, test } from 'vitest';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Cost, Step } from '../../../dialects/api/plan.js';
import { check, index, itemOf } from '../../cases/options/declare.js';
import { catalogOf } from '../../support/catalog.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { dbField, entity, field } from '../../support/proto.js';
import { copy, instant, rebuild, runAsClaimed, scan, weight } from './claims.js';
import { schemaOf, stage } from './support.js';

const lockedScan: Cost = { work: 'scan', blocks: 'writes' };

const title = (db = '', options = '') => dbField('string title = 1', db, options);
const size = (options = '') => field('int32 size = 2', `default_value: "3" ${options}`);
const note = (db = '', options = '') => dbField('string note = 3', db, options);
const twice = (more = '', sql = '{size} * 2') => dbField('int32 twice = 4', `computed: { sql: "${sql}" ${more} }`);
const random = (options: string) => note('default_sql: "uuid()"', options);
const virtual = 'virtual: true';
const plain = (...fields: string[]) => itemOf('', title(), ...fields);
const having = (options: string, ...fields: string[]) => itemOf(options, title(), ...fields);
const state = (values: string) => [
  `enum State { ${values} }`,
  ...plain(dbField('State state = 5', 'native_enum: "s"')),
];
const seen = (db: string) => dbField('string seen = 6', db, 'type: TIMESTAMP');
const defined = (declaration: string, sql: string) => field(declaration, `column_definition: "${sql}"`);
const positive = check('POSITIVE', '{size} > 0');
const lower = index('LOWERED', ['lower({note})']);
const words = index('WORDS', ['title'], 'using: "fulltext"');
const ignoringCase = 'collation: "utf8mb4_general_ci"';
const parent = (name: string) => field('Item parent = 7', `name: "${name}"`);

/** The cost of the heaviest step on MySQL, and on MariaDB where that differs. `null` if it lacks the feature. */
const cases: [string, string[], string[], Cost, (Cost | null)?][] = [
  ['a new check', plain(size()), having(positive, size()), copy],
  ['a random default beside a stored column', plain(size()), plain(size(), random('nullable: false'), twice()), copy],
  [
    'a column with a random default loses its key and length beside a new one',
    plain(size(), random('unique: true')),
    plain(size(), random('type: CLOB'), twice()),
    copy,
  ],
  ['a changed check', having(positive, size()), having(check('POSITIVE', '{size} > 1'), size()), copy],
  ['a dropped check and its column', having(positive, size()), plain(), instant],
  ['a column renamed under a check', having(positive, size()), having(positive, size('name: "N"')), copy, instant],
  [
    'a check that goes to another table',
    [...having(positive, size()), entity('Box', 'wires: [IDENTIFIABLE]', size())],
    [...plain(size()), entity('Box', 'wires: [IDENTIFIABLE]', `option (hope.db.table) = { ${positive} };`, size())],
    copy,
  ],
  ['a prefix and a direction', plain(size()), having(index('K', ['title(9)', 'size DESC']), size()), scan],
  ['a column with an index on an expression', plain(), having(lower, note()), lockedScan, null],
  ['a dropped index on an expression, and its column', having(lower, note()), plain(), instant, null],
  [
    'a column renamed under an expression',
    having(lower, note()),
    having(lower, note('', 'name: "N"')),
    lockedScan,
    null,
  ],
  ['a column widened under an expression', having(lower, note()), having(lower, note('', 'length: 300')), copy, null],
  ['a first full-text index', plain(), having(words), copy],
  [
    'a second one',
    having(words, note()),
    having(words + index('MORE', ['note'], 'using: "fulltext"'), note()),
    lockedScan,
  ],
  ['a column beside a full-text index', having(words), having(words, note()), copy],
  ['a virtual column, its input and its index', plain(), having(index('K', ['twice']), size(), twice(virtual)), scan],
  ['a dropped virtual column and its input', plain(size(), twice(virtual)), plain(), instant],
  ['a stored column', plain(size()), plain(size(), twice()), copy],
  ['a dropped stored column', plain(size(), twice()), plain(size()), instant],
  ['another computation', plain(size(), twice(virtual)), plain(size(), twice(virtual, '{size} * 3')), copy],
  ['a virtual column made ordinary', plain(size(), twice(virtual)), plain(field('int32 twice = 4')), copy],
  ['a renamed input', plain(size(), twice()), plain(size('name: "N"'), twice()), copy, instant],
  [
    'a renamed input beside a renamed reference',
    plain(size(), twice(), parent('A')),
    plain(size('name: "N"'), twice(), parent('B')),
    copy,
    scan,
  ],
  [
    'an input that gets a computed default',
    plain(twice(), field('int32 size = 2')),
    plain(twice(), dbField('int32 size = 2', 'default_sql: "1 + 1"')),
    copy,
  ],
  ['NOT NULL beside a stored column', plain(size(), twice()), plain(size('nullable: false'), twice()), rebuild, copy],
  ['a label at the end', state('A = 0;'), state('A = 0; B = 1;'), instant],
  ['a label at the start', state('A = 0;'), state('B = 0; A = 1;'), copy],
  ['a renamed label', state('A = 0;'), state('B = 0;'), copy],
  ['a collation', plain(note()), plain(note(ignoringCase)), instant],
  ['a collation under a key', plain(note('', 'unique: true')), plain(note(ignoringCase, 'unique: true')), copy, scan],
  ['a character set', plain(note()), plain(note('collation: "latin1_bin"')), copy],
  ["a table's collation", plain(), having(ignoringCase), instant],
  ['ON UPDATE', plain(seen('')), plain(seen('on_update_now: true')), instant],
  ['a column that defaults to CURRENT_TIMESTAMP', plain(), plain(seen('default_sql: "CURRENT_TIMESTAMP(6)"')), instant],
  ['a column that defaults to UUID()', plain(), plain(note('type: UUID default_sql: "uuid()"')), scan, copy],
  [
    'text that becomes a required UUID',
    plain(note()),
    plain(note('type: UUID default_sql: "uuid()"', 'nullable: false unique: true')),
    copy,
  ],
  [
    'definitions that become options',
    [
      'enum State { A = 0; B = 1; }',
      ...plain(
        defined('uint32 size = 2', 'int(10) unsigned NOT NULL DEFAULT 3'),
        defined('string note = 3', 'text COLLATE utf8mb4_general_ci'),
        defined('int32 twice = 4', 'int AS (`SIZE` * 2) STORED'),
        defined('string state = 5', "enum('A','B')"),
        defined('string seen = 6', 'timestamp NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP'),
      ),
    ],
    [
      'enum State { A = 0; B = 1; }',
      ...plain(
        dbField('uint32 size = 2', 'unsigned: true', 'nullable: false default_value: "3"'),
        note(`native_type: "TEXT" ${ignoringCase}`),
        twice(),
        dbField('State state = 5', 'native_enum: "s"'),
        seen('native_type: "timestamp" default_sql: "now()" on_update_now: true'),
      ),
    ],
    instant,
  ],
];

/** MariaDB's rename is wrapped in a loop, so the algorithm goes inside. */
async function run(connection: Connection, step: Step): Promise<void> {
  if (!step.sql.startsWith('BEGIN NOT ATOMIC')) return runAsClaimed(connection, step);
  expect(step.cost).toEqual(instant);
  await connection.execute([step.sql.replace(/;\n +LEAVE/, ', ALGORITHM=INSTANT$&')]);
}

describeEngines(
  'each step of the options',
  (engine) => {
    const own = cases.flatMap(([name, before, after, onMysql, onMariadb = onMysql]) => {
      const cost = engine.name === 'mysql' ? onMysql : onMariadb;
      return cost ? [[name, before, after, cost] as const] : [];
    });
    test.each(own)('costs what it says and can be resumed: %s', async (_, before, after, heaviest) => {
      const { db, connection, plan } = await stage(schemaOf(...before), engine);
      await db.run("INSERT INTO ITEM (ID, TITLE) VALUES (1, 'kept')");
      await db.run('FLUSH TABLES ITEM; SELECT * FROM ITEM AS aliased');

      const { steps } = await plan(schemaOf(...after));
      for (const step of steps) {
        if (step.doneIf) expect(await connection.query(step.doneIf), step.sql).toHaveLength(0);
        await run(connection, step);
        if (step.doneIf) expect(await connection.query(step.doneIf), step.sql).toHaveLength(1);
        else if (!step.rowsOnly) await connection.query(step.sql);
      }

      const costs = [instant, ...steps.flatMap(({ cost }) => cost ?? [])];
      expect(costs.toSorted((a, b) => weight(a) - weight(b)).at(-1)).toEqual(heaviest);
      const fresh = await stage(schemaOf(...after), engine);
      expect(await catalogOf(db, { anyColumnOrder: true })).toEqual(
        await catalogOf(fresh.db, { anyColumnOrder: true }),
      );
    });
  },
  mysqlFamily,
);
