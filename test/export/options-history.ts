import { expect } from 'vitest';
import type { Engine, TestDatabase } from '../support/engines.js';
import { openProject, type Project } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { readRows } from '../support/rows.js';
import { catalog, migratedCatalogs, sqlFile } from './history.js';

const id = 'wires: [IDENTIFIABLE]';
export const token = '0f8fad5b-d9cb-469f-a165-70867728950e';

/** With `portable`, only what Liquibase can also say on the engines that have no dialect. */
function declarations(version: 1 | 2, portable: boolean): string[] {
  const pick = <Choice>(first: Choice, second: Choice): Choice => (version === 1 ? first : second);
  const low = pick('low', 'least');
  const loan = `primary_key_name: "LOAN_KEY"
    checks: { name: "LOAN_ORDER" sql: "{${low}} <= {high}" }
    checks: { name: "LOAN_NOTE" sql: "{note} <> 'why?; <&> {x}'" }
    ${pick('', 'checks: { name: "LOAN_SMALL" sql: "{high} < 100 AND ({fee} IS NULL OR {fee} > 0)" }')}
    ${pick('', 'checks: { name: "LOAN_CALL" sql: "is_small({high})" dbms: [POSTGRESQL] }')}
    checks: { name: "LOAN_LUCKY" sql: "{high} <> 13" dbms: [POSTGRESQL, MARIADB] }
    indexes: { name: "LOAN_OPEN" unique: true keys: ["member"] where: "{note} IS NULL" dbms: [POSTGRESQL, SQLITE] }
    indexes: { name: "LOAN_FOLDED" keys: ["lower({note})"] dbms: [POSTGRESQL, SQLITE, MYSQL] }
    indexes: { name: "${pick('LOAN_LATE', 'LOAN_LATEST')}" keys: ["high DESC", "${low}"] }
    foreign_keys: { name: "LOAN_BADGE" fields: ["badge"] entity: "Member" references: ["badge"] on_delete: SET_NULL }`;
  const computed = dbField('int32 span = 20', `computed: { sql: "{high} - {${low}}${pick('', ' + 1')}" }`);
  return [
    `enum State { NEW = 0; ${pick('PAID = 1; LOST = 2;', 'SETTLED = 1 [(hope.db.value) = { label: "all paid" }];')} }`,
    entity('Member', id, field('int32 badge = 1', 'unique: true'), field('int32 loans = 2')),
    entity(
      'Loan',
      id,
      dbTable(loan),
      dbField('Member member = 1', pick('on_delete: RESTRICT', 'on_delete: CASCADE')),
      field(`int32 ${low} = 2`),
      field('int32 high = 3'),
      field('string note = 4'),
      field('int32 badge = 5'),
      dbField('State state = 6', 'native_enum: "loan_state"'),
      dbField('string token = 7', 'type: UUID', `default_value: "${token}"`),
      dbField('repeated string labels = 8', 'array: true'),
      dbField('uint32 views = 9', 'unsigned: true'),
      dbField('string lent_on = 10', 'default_sql: "CURRENT_DATE"', 'type: DATE'),
      ...pick([], [field('int32 fee = 11')]),
      ...(portable ? [] : [computed, dbField('string seen = 21', 'time_precision: 3', 'type: TIMESTAMP')]),
    ),
  ];
}

/** A trigger whose body has semicolons, and on PostgreSQL also a function that a check calls. */
function writeSqlFiles(project: Project, version: 1 | 2): void {
  const count = `UPDATE MEMBER SET LOANS = ${version} WHERE ID = NEW.MEMBER_ID;`;
  const trigger = 'CREATE TRIGGER counted AFTER INSERT ON LOAN FOR EACH ROW';
  const files = {
    'count_loan.postgres': `CREATE FUNCTION count_loan() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${count} RETURN NEW; END $$`,
    'counted.postgres': `${trigger} EXECUTE FUNCTION count_loan()`,
    'counted.mysql': `${trigger} BEGIN ${count} END`,
    'counted.sqlite': `${trigger} BEGIN ${count} END`,
    ...(version === 2 && {
      'is_small.postgres':
        'CREATE FUNCTION is_small(n integer) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$ SELECT n < 999 $$',
    }),
  };
  for (const [name, sql] of Object.entries(files)) project.write(`proto/sql/${name}.sql`, `${sql};\n`);
}

/** Three files: tables that use the `hope.db` options, their rows, and changes to most of those options. */
export async function openOptionsHistory({ portable = false } = {}): Promise<Project> {
  const project = openProject();
  project.declare(...declarations(1, portable));
  writeSqlFiles(project, 1);
  await project.ok('diff', '--write', 'init');
  const rows = [
    'INSERT INTO MEMBER (ID, BADGE) VALUES (1, 10)',
    "INSERT INTO LOAN (ID, MEMBER_ID, LOW, HIGH, BADGE, STATE, VIEWS) VALUES (1, 1, 2, 5, 10, 'PAID', 4000000000)",
  ];
  const emptying = ['DELETE FROM LOAN', 'DELETE FROM MEMBER'];
  project.write(`${project.changelog()[0]?.replace('.yaml', '')}_rows.yaml`, sqlFile('rows', rows, emptying));
  project.declare(...declarations(2, portable));
  writeSqlFiles(project, 2);
  await project.ok('diff', '--write', 'reshape');
  return project;
}

const kept = { HIGH: 5, TOKEN: token, VIEWS: 4e9 };
const loans = [
  undefined,
  [],
  [{ ...kept, LOW: 2, SPAN: 3, STATE: 'PAID' }],
  [{ ...kept, LEAST: 2, SPAN: 4, STATE: 'all paid' }],
];

/** Gives the check that a database has the first files: the catalog that `migrate` gives, the rows, and the rules. */
export async function optionExpectations(project: Project, engine: Engine) {
  const catalogs = await migratedCatalogs(project, engine);
  return async function expectFiles(db: TestDatabase, count: number): Promise<void> {
    expect(await catalog(db)).toEqual(catalogs[count]);
    const rows = loans[count];
    if (rows) expect(await readRows(db, 'LOAN', rows)).toEqual(rows);
    if (count < 2) return;
    await expect(db.run('UPDATE LOAN SET HIGH = 1')).rejects.toThrow(/LOAN_ORDER/i);
    await expect(db.run("UPDATE LOAN SET NOTE = 'why?; <&> {x}'")).rejects.toThrow(/LOAN_NOTE/i);
    await db.run('BEGIN');
    await db.run("INSERT INTO LOAN (ID, MEMBER_ID, NOTE) VALUES (2, 1, 'second')");
    expect(await readRows(db, 'MEMBER', [{ LOANS: 0 }])).toEqual([{ LOANS: count - 1 }]);
    const deleting = db.run('DELETE FROM MEMBER').then(() => db.query('SELECT 1 FROM LOAN'));
    if (count === 2) await expect(deleting).rejects.toThrow(/foreign key/i);
    else expect(await deleting).toEqual([]);
    await db.run('ROLLBACK');
  };
}
