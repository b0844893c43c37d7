import { expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, entity } from '../support/proto.js';

const token = '123e4567-e89b-42d3-a456-426614174000';
const shared = [dbField('string token = 1', 'type: UUID'), dbField('State state = 2', 'native_enum: "state"')];
const aggregate = (type: string, field: string): string =>
  `aggregated_fields: { type: ${type} fields: { field: "${field}" } alias: "${type.toLowerCase()}_${field}" }`;

const declarations = (states: string): string[] => [
  `enum State { ${states} }`,
  entity('Box', 'wires: [IDENTIFIABLE]', ...shared),
  entity(
    'Item',
    `wires: [IDENTIFIABLE]
    views: { name: "totals" includes: ["token", "state", "sizes"]
      ${aggregate('SUM', 'big')} ${aggregate('MAX', 'big')} ${aggregate('SUM', 'small')} ${aggregate('MAX', 'twice')} ${aggregate('MIN', 'seen')} }
    views: { name: "by_token" includes: "id" references: { entity: "Box" includes: "state" left_field: "token" right_field: "token" } }
    views: { name: "by_state" includes: "id"
      references: { entity: "Box" includes: "token" join_type: FULL left_field: "state" right_field: "state" } }`,
    ...shared,
    dbField('uint64 big = 3', 'unsigned: true'),
    dbField('uint32 small = 4', 'unsigned: true default_sql: "4294967295 -- the most"'),
    dbField('int64 twice = 5', 'computed: { sql: "{small} * 2 -- why not" }'),
    dbField('repeated int32 sizes = 6', 'array: true', 'default_value: "[1, 2]"'),
    dbField('google.protobuf.Timestamp seen = 7', 'time_precision: 0'),
  ),
];

describeEngines('views over native types', (engine) => {
  test('join, group and add up, and outlive a change of their enum', async () => {
    const [project, database] = [createProject(), await engine.createDatabase()];
    const migrate = async (name: string, states: string): Promise<void> => {
      project.declare(...declarations(states));
      await project.ok('diff', '--write', name);
      await project.ok('migrate', '--url', database.url);
      await project.ok('drift', '--url', database.url);
    };
    const read = async (sql: string): Promise<string[][]> =>
      (await database.query(sql)).map((row) => Object.values(row).map(String));

    await migrate('first', 'OPEN = 0; SHUT = 1;');
    await database.run(`INSERT INTO BOX (TOKEN, STATE) VALUES ('${token}', 'OPEN');
      INSERT INTO ITEM (TOKEN, STATE, BIG) VALUES ('${token}', 'OPEN', '18446744073709551615'), ('${token}', 'OPEN', '9')`);
    expect(await read('SELECT STATE, SUM_BIG, MAX_BIG, SUM_SMALL, MAX_TWICE FROM V_ITEM_TOTALS')).toEqual([
      ['OPEN', '18446744073709551624', '18446744073709551615', '8589934590', '8589934590'],
    ]);

    await migrate('second', 'SHUT = 1; AJAR = 0 [(hope.db.value) = { label: "a-jar" }];');
    expect(await read('SELECT STATE FROM V_ITEM_BY_TOKEN')).toEqual([['a-jar'], ['a-jar']]);
    expect(await read('SELECT TOKEN FROM V_ITEM_BY_STATE')).toEqual([[token], [token]]);
  });
});
