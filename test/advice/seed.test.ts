import { expect, onTestFinished, test } from 'vitest';
import { type Engine, postgres, sqlite } from '../support/engines.js';
import { dbField, dbTable, entity, field, protoFile } from '../support/proto.js';
import { add, broken, brokenProject, change, type MarkedFiles, mend, mended } from './edits.js';
import { item, shelf } from './protos-support.js';
import { advised } from './support.js';

const required = 'nullable: false';
const madeNullable = `nullable: ${change('false', 'true')}`;
const candidates = (value: string) => `(hope.swagger.field) = { mock: { string_rule: { candidates: ["${value}"] } } }`;
const typed = (type: string, options: string) => item(dbField('string kind = 1', `native_type: "${type}"`, options));
const enumTypes = {
  'proto/sql/vacant.postgres.sql': 'CREATE TYPE vacant AS ENUM ()',
  'proto/sql/mood.postgres.sql': "CREATE TYPE mood AS ENUM ('calm')",
};

interface Case {
  readonly hint: string;
  readonly declarations: readonly string[];
  /** It may have a mark too. */
  readonly rows?: string;
  readonly byHand?: string;
  readonly files?: MarkedFiles;
  readonly engine?: Engine;
  /** Seeds as a role that may write the tables and does not own them, before the edit or also after it. */
  readonly guest?: 'before' | 'always';
}

const cycle = (dbOptions: string, options: string) => [
  item(`Shelf shelf = 1 [(hope.persistence.column) = { ${options} }, (hope.db.column) = { ${dbOptions} }];`),
  shelf(`Item item = 1 [(hope.persistence.column) = { ${required} }];`),
];

const cases: Case[] = [
  {
    hint: 'ask for fewer rows',
    declarations: [item(field('bool flag = 1', `${required} unique: true`))],
    rows: change('3', '2'),
  },
  {
    // In a cycle, the keys are chosen before the rows are made.
    hint: 'has run out of unique values for id',
    declarations: [
      entity('Item', 'wires: [NONE]', field('bool id = 1', 'id: true'), field('Shelf shelf = 2', required)),
      entity('Shelf', 'wires: [NONE]', field('bool id = 1', 'id: true'), field('Item item = 2', required)),
    ],
    rows: change('3', '2'),
  },
  {
    hint: 'give it a mock rule, such as string_rule: { candidates: [...] }',
    declarations: [
      item(
        `string a = 1 [(hope.persistence.column) = { ${required} }, (hope.swagger.field) = {
          pattern: "^([a-]\\\\b){61}$"
          ${add(`mock: { string_rule: { candidates: ["${'a-'.repeat(30)}a"] } }`)} }];`,
      ),
    ],
  },
  {
    hint: 'or give the fields mock rules, such as string_rule',
    declarations: [
      item(
        dbTable(`checks: { name: "C" sql: "hex({a}) = '4F4B21'" }`),
        `string a = 1 [(hope.persistence.column) = { ${required} }${add(`, ${candidates('OK!')}`)}];`,
      ),
    ],
  },
  {
    hint: 'nothing was added; ask for fewer rows',
    declarations: [
      item(dbTable('indexes: { name: "I" unique: true keys: "abs({n} % 2)" }'), field('int32 n = 1', required)),
    ],
    rows: change('3', '2'),
  },
  {
    // The keys of the two tables meet only after the fifth row.
    hint: 'ask for more rows',
    declarations: [
      item(
        field('int64 a = 1', required),
        dbTable(
          ['Shelf', 'Bin'].map((to) => `foreign_keys: { name: "TO_${to}" entity: "${to}" fields: "a" }`).join(' '),
        ),
      ),
      shelf(),
      entity('Bin', 'wires: [IDENTIFIABLE]'),
    ],
    byHand: 'INSERT INTO SHELF (ID) VALUES (5); DELETE FROM SHELF',
    rows: change('3', '20'),
  },
  {
    hint: 'or make the reference nullable',
    declarations: [
      item(field('Shelf shelf = 1', `unique: true ${madeNullable}`)),
      entity(
        'Shelf',
        'wires: [NONE]',
        dbTable('checks: { name: "ONE" sql: "{id} = 1" }'),
        field('int32 id = 1', 'id: true'),
      ),
    ],
  },
  {
    hint: 'make the reference to Shelf nullable',
    declarations: [
      item(field('Shelf shelf = 1', madeNullable)),
      entity('Shelf', 'wires: [NONE]', field('Item item = 1', 'id: true')),
    ],
  },
  {
    hint: 'use a type that has labels',
    engine: postgres,
    declarations: [typed(change('vacant', 'mood'), required)],
    files: enumTypes,
  },
  { hint: 'or make it nullable', engine: postgres, declarations: [typed('vacant', madeNullable)], files: enumTypes },
  { hint: 'seed as the owner of the tables', engine: postgres, guest: 'before', declarations: cycle('', required) },
  { hint: 'or make one reference nullable', engine: postgres, guest: 'always', declarations: cycle('', madeNullable) },
  {
    hint: 'nullable or deferred',
    engine: postgres,
    guest: 'always',
    declarations: cycle(add('deferred: true'), required),
  },
];

for (const { hint, declarations, rows = '3', byHand, files, engine = sqlite, guest } of cases) {
  test.runIf(engine.available)(`${hint} (${engine.name})`, async () => {
    const marked = { 'proto/app.proto': protoFile(...declarations), ...files };
    const [db, project] = [await engine.createDatabase(), brokenProject(marked)];
    async function migrate(name: string): Promise<void> {
      await project.ok('diff', '--write', name);
      await project.ok('migrate', '--url', db.url);
    }
    await migrate('init');
    if (byHand) await db.run(byHand);

    const role = `${db.name}_guest`;
    if (guest) {
      await db.run(`CREATE ROLE ${role}; GRANT ALL ON ALL TABLES IN SCHEMA public TO ${role};
        GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO ${role}`);
      onTestFinished(() => db.run(`DROP OWNED BY ${role}; DROP ROLE ${role}`));
    }
    const urlOf = (isGuest: boolean) => (isGuest ? `${db.url}?options=-c%20role%3D${role}` : db.url);
    await advised(project, ['seed', '--url', urlOf(Boolean(guest)), '--rows', broken(rows)], hint);

    mend(project, marked);
    await migrate('advised');
    await project.ok('seed', '--url', urlOf(guest === 'always'), '--rows', mended(rows));
    expect(await db.query('SELECT ID FROM ITEM')).toHaveLength(Number(mended(rows)));
  });
}
