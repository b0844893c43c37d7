import { expect, onTestFinished, test } from 'vitest';
import { StatementError } from '../../../dialects/api/connection.js';
import type { Cost } from '../../../dialects/api/plan.js';
import type { Schema } from '../../../src/model/schema.js';
import { modelOf } from '../../model/support.js';
import { catalogOf } from '../../support/catalog.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { entity, field } from '../../support/proto.js';
import { copy, instant, rebuild, runAsClaimed, scan, weight } from './claims.js';
import { item, schemaOf, stage } from './support.js';

const title = (options = '') => field('string title = 1', options);
const note = (options = '') => field('string note = 2', options);
const list = (number: number, name: string) => field(`repeated string list${number} = ${number}`, `name: "${name}"`);
const withOptions = (options: string, ...fields: string[]) =>
  entity('Item', `wires: [IDENTIFIABLE] ${options}`, ...fields);
const keyed = (options: string, declaration = 'int64 id = 9') =>
  entity('Item', 'wires: [NONE]', field(declaration, `id: true ${options}`), title());
const order = entity('Order', 'wires: [IDENTIFIABLE]', field('Item item = 1'));
const state = (values: string) => `enum State { ${values} }`;
const stateField = (options = '') => field('State state = 3', options);
const amongLive = (...fields: string[]) =>
  modelOf(entity('Item', 'wires: [IDENTIFIABLE, DELETABLE]', ...fields), { uniqueAmongLive: true }).schema;
const named = (message: string, name: string) => entity(message, `name: "${name}" wires: [IDENTIFIABLE]`, title());
const indexes = (first: string, second: string) =>
  `indexes: [{ name: "${first}" column_list: "title" }, { name: "${second}" column_list: "note" }]`;

type Side = string | string[] | Schema;

/** The cost is that of the heaviest step. A second one is MySQL's, where that differs. */
const cases: [string, Side, Side, Cost, Cost?][] = [
  ['a new column and a wider VARCHAR', item(title('length: 100')), item(title('length: 300'), note()), instant],
  ['a new column and a comment', item(title()), withOptions('description: "x"', title(), note()), instant],
  ['a new column and a dropped index', item(title('unique: true')), item(title(), note()), instant],
  ['a dropped column and a wider VARCHAR', item(title('length: 100'), note()), item(title('length: 300')), instant],
  ['one column for another', item(title(), note()), item(title(), field('int32 size = 3')), instant],
  ['a wider VARCHAR with a new index', item(title('length: 100')), item(title('length: 300 unique: true')), scan],
  [
    'a wider VARCHAR under an index',
    item(title('length: 100 unique: true')),
    item(title('length: 300 unique: true')),
    instant,
  ],
  ['a new column', item(title()), item(title(), note('default_value: "x"')), instant],
  ['a new column that defaults to an emoji', item(title()), item(title(), note('default_value: "😀"')), instant, copy],
  [
    'new JSON and bytes',
    item(title()),
    item(title(), field('repeated string tags = 2'), field('bytes b = 3', 'default_value: "0xff"')),
    instant,
    copy,
  ],
  ['a new column with an index', item(title()), item(title(), note('unique: true')), scan],
  [
    'a new column with an index, for a dropped index',
    item(title('unique: true')),
    item(title(), note('unique: true')),
    rebuild,
  ],
  [
    'a new column that defaults to now',
    item(title()),
    item(title(), note('type: TIMESTAMP default_value: "now()"')),
    copy,
  ],
  ['a dropped column and its key', item(title(), note('unique: true')), item(title()), instant],
  ['a new unique key', item(title()), item(title('unique: true')), scan],
  [
    'a comment and a default',
    item(title()),
    withOptions('description: "x"', title('description: "y" default_value: "z"')),
    instant,
  ],
  ['a wider VARCHAR', item(title('length: 100')), item(title('length: 300')), instant],
  ['a short VARCHAR widened past 255 bytes', item(title('length: 31')), item(title('length: 64')), instant, copy],
  ['a longer VARCHAR widened past 255 bytes', item(title('length: 32')), item(title('length: 64')), copy],
  ['a narrower VARCHAR', item(title()), item(title('length: 200')), copy],
  ['NOT NULL', item(title(), note()), item(title(), note('nullable: false default_value: "-"')), rebuild],
  [
    'swapped columns',
    item(title('name: "A"'), note('name: "B"')),
    item(title('name: "B"'), note('name: "A"')),
    instant,
  ],
  ['a change of case', item(title(), note()), item(title(), note('name: "Note"')), instant],
  [
    'a renamed JSON column',
    item(title(), field('repeated string tags = 2')),
    item(title(), field('repeated string labels = 2')),
    instant,
  ],
  [
    'swapped indexes',
    withOptions(indexes('A', 'B'), title(), note()),
    withOptions(indexes('B', 'A'), title(), note()),
    instant,
  ],
  [
    'swapped tables',
    [named('One', 'ITEM'), named('Two', 'OTHER')],
    [named('One', 'OTHER'), named('Two', 'ITEM')],
    instant,
  ],
  ['a new reference', [item(title()), entity('Order', 'wires: [IDENTIFIABLE]')], [item(title()), order], scan],
  ['a retyped key under a reference', [keyed('', 'int32 id = 9'), order], [keyed(''), order], copy],
  ['auto-increment on', keyed(''), keyed('generated_value: { strategy: IDENTITY }'), copy],
  [
    'a sequence',
    keyed('generated_value: { strategy: IDENTITY }'),
    keyed('generated_value: { strategy: SEQUENCE generator: "s" }'),
    instant,
  ],
  ['a counter', keyed(''), keyed('generated_value: { strategy: TABLE }'), instant],
  ['a wider primary key', keyed(''), keyed('').replace(title(), title('id: true')), rebuild],
  [
    'renamed enum values',
    [state('A = 0; B = 1;'), item(title(), stateField())],
    [state('C = 0; D = 1;'), item(title(), stateField())],
    scan,
  ],
  [
    'enum names to codes',
    [state('A = 0;'), item(title(), stateField('unique: true'))],
    [state('A = 0;'), item(title(), stateField('unique: true enum_type: CODE'))],
    copy,
  ],
  [
    'a move into a new table',
    item(title(), note()),
    item(title(), note('table: "MORE"')),
    { work: 'scan', blocks: 'writes' },
  ],
  ['a move back', item(title(), note('table: "MORE"')), item(title(), note()), scan],
  [
    'a converted key among live rows',
    amongLive(title(), note('unique: true')),
    amongLive(title(), note('unique: true type: BOOLEAN')),
    copy,
  ],
  [
    'swapped JSON columns',
    item(title(), list(2, 'X'), list(3, 'Y')),
    item(title(), list(2, 'Y'), list(3, 'X')),
    instant,
  ],
  [
    'a JSON column that moves',
    item(title(), list(2, 'X')),
    item(title(), field('repeated string f2 = 2', 'name: "X" table: "MORE"')),
    { work: 'scan', blocks: 'writes' },
  ],
  ['a first key among live rows', amongLive(title()), amongLive(title('unique: true')), scan],
  ['a last key among live rows', amongLive(title('unique: true')), amongLive(title()), instant],
  [
    'a new column beside a key among live rows',
    amongLive(title('unique: true')),
    amongLive(title('unique: true'), note()),
    copy,
    instant,
  ],
];

const toSchema = (side: Side): Schema =>
  typeof side === 'string' || Array.isArray(side) ? schemaOf(...[side].flat()) : side;

describeEngines(
  'each step',
  (engine) => {
    const own = cases.map(
      ([name, before, after, cost, onMysql = cost]) =>
        [name, before, after, engine.name === 'mysql' ? onMysql : cost] as const,
    );
    test.each(own)('costs what it says and can be resumed: %s', async (_, before, after, heaviest) => {
      const { db, connection, plan } = await stage(toSchema(before), engine);
      const [titleColumn] = toSchema(before).tables.flatMap(({ columns }) =>
        columns.filter((column) => column.field?.name === 'title'),
      );
      await db.run(`INSERT INTO ITEM (ID, ${titleColumn?.name}) VALUES (1, 'kept')`);
      // MariaDB is reluctant to rename columns in a table that was first opened under an alias.
      await db.run('FLUSH TABLES ITEM; SELECT * FROM ITEM AS aliased');

      const { steps } = await plan(toSchema(after));
      for (const step of steps) {
        if (step.doneIf) expect(await connection.query(step.doneIf), step.sql).toHaveLength(0);
        await runAsClaimed(connection, step);
        if (step.doneIf) expect(await connection.query(step.doneIf), step.sql).toHaveLength(1);
        else if (!step.rowsOnly) await connection.query(step.sql);
      }

      const costs = [instant, ...steps.flatMap(({ cost }) => cost ?? [])];
      expect(costs.toSorted((a, b) => weight(a) - weight(b)).at(-1)).toEqual(heaviest);
      const fresh = await stage(toSchema(after), engine);
      expect(await catalogOf(db, { anyColumnOrder: true })).toEqual(
        await catalogOf(fresh.db, { anyColumnOrder: true }),
      );
    });

    test("costs what it says when a dropped column takes a user's index along", async () => {
      const { db, connection, plan } = await stage(schemaOf(item(title(), note())), engine);
      await db.run('CREATE INDEX mine ON ITEM (NOTE)');
      const { steps } = await plan(schemaOf(item(title())));
      expect(steps.map(({ cost }) => cost)).toEqual([engine.name === 'mysql' ? rebuild : instant]);
      if (engine.name === 'mysql') for (const step of steps) await runAsClaimed(connection, step);
      else for (const { sql } of steps) await connection.query(`${sql}, ALGORITHM=NOCOPY, LOCK=NONE`);
    });
  },
  mysqlFamily,
);

describeEngines(
  'a foreign key',
  (engine) => {
    test('leads from another database to the connected one', async ({ skip }) => {
      skip(engine.name === 'mysql', 'MySQL has no EXECUTE IMMEDIATE, so such a key is refused: see mysql.test.ts');
      const { db, migrate } = await stage(schemaOf(item(title())), engine);
      const other = `${db.name}_other`;
      onTestFinished(() => db.run(`DROP DATABASE IF EXISTS ${other}`));
      await migrate(schemaOf(item(title()), entity('Line', `schema: "${other}"`, field('Item item = 1'))));
      await db.run(`INSERT INTO ITEM (ID) VALUES (1); INSERT INTO ${other}.LINE (ITEM_ID) VALUES (1)`);
      await expect(db.run('DELETE FROM ITEM')).rejects.toThrow(/foreign key/);
    });

    test('fails its step if an orphan was written after the checks', async () => {
      const { db, connection, plan } = await stage(schemaOf(keyed('', 'int32 id = 9'), order), engine);
      const { steps } = await plan(schemaOf(keyed(''), order));
      await db.run('SET foreign_key_checks = 0; INSERT INTO "ORDER" (ITEM_ID) VALUES (5)');
      const failure = await connection.execute(steps.map(({ sql }) => sql)).catch((error: unknown) => error);
      expect(failure).toBeInstanceOf(StatementError);
      expect(failure).toMatchObject({ sql: expect.stringContaining('refers to none of ITEM') });
    });
  },
  mysqlFamily,
);
