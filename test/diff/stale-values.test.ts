import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';

const [open, active] = ['OPEN = 0; SHUT = 1;', 'ACTIVE = 0; SHUT = 1;'];
const byName = field('State state = 1', 'enum_type: STRING');
const byNumber = field('State state = 1', 'enum_type: CODE');
const native = dbField('State state = 1', 'native_enum: "state"');
const check = (sql: string): string => dbTable(`checks: { name: "C" sql: "${sql}" }`);

type Version = [values: string, ...members: string[]];

async function diff(before: Version, after: Version) {
  const project = createProject();
  const declare = ([values, ...members]: Version): void =>
    project.declare(
      `enum State { ${values} }`,
      entity('Item', 'wires: [IDENTIFIABLE]', field('int32 seat = 2'), field('string note = 3'), ...members),
    );
  declare(before);
  await project.ok('diff', '--write', 'first');
  declare(after);
  return project.cli('diff');
}

test.each([
  ['check C', check("{seat} > 0 OR {state} NOT IN ('SHUT', 'OPEN')")],
  ['check C', check("'OPEN' <> {state}")],
  ['index I', dbTable(`indexes: { name: "I" unique: true keys: "seat" where: "{state} = 'OPEN'" }`)],
  ['index I', dbTable(`indexes: { name: "I" keys: "({state} = 'OPEN')" }`)],
  [
    'computed column RANK',
    dbField('int32 rank = 4', `computed: { sql: "CASE {state} WHEN 'SHUT' THEN {seat} WHEN 'OPEN' THEN 0 END" }`),
  ],
])('%s must be edited with the value that it names: %s', async (label, part) => {
  const { code, stderr } = await diff([open, byName, part], [active, byName, part]);
  expect(stderr).toContain(`${label} still names the value 'OPEN' of ITEM.STATE, which becomes 'ACTIVE'`);
  expect(stderr).toMatch(/\.proto:\d+:\d+/);
  expect(code).toBe(1);
});

test.each([`default_sql: "'OPEN'"`, `computed: { sql: "CASE WHEN {seat} > 0 THEN 'OPEN' ELSE 'SHUT' END" }`])(
  "so must the column's own %s",
  async (option) => {
    const state = dbField('State state = 1', option, 'enum_type: STRING');
    expect((await diff([open, state], [active, state])).stderr).toContain("still names the value 'OPEN'");
  },
);

test.each(["'OPEN' = ANY ({state})", "{state} && '{SHUT, OPEN}'", `JSON_CONTAINS({state}, '[\\"OPEN\\"]')`])(
  'so must a check on the items of an array: %s',
  async (sql) => {
    const parts = [dbField('repeated State state = 1', 'array: true'), check(sql)] as const;
    expect((await diff([open, ...parts], [active, ...parts])).stderr).toContain("still names the value 'OPEN'");
  },
);

test('a number that is recoded, and a label that leaves a native enum, count too', async () => {
  const range = check('{state} BETWEEN 0 AND 1');
  const recoded = await diff([open, byNumber, range], ['OPEN = 0; SHUT = 5;', byNumber, range]);
  expect(recoded.stderr).toContain('still names the value 1 of ITEM.STATE, which becomes 5');
  const shut = check("{state} <> 'SHUT'");
  const removed = await diff([open, native, shut], ['OPEN = 0;', native, shut]);
  expect(removed.stderr).toContain("still names the value 'SHUT' of ITEM.STATE, which is removed");
});

test("an edit passes, and so does another column's literal", async () => {
  const edited = await diff([open, byName, check("{state} <> 'OPEN'")], [active, byName, check("{state} <> 'ACTIVE'")]);
  const others = check("{state} = 'SHUT' OR {note} = 'OPEN'");
  const unrelated = await diff([open, byName, others], [active, byName, others]);
  const either = "{state} IN ('OPEN', 'SHUT')";
  const swapped = 'OPEN = 0 [(hope.db.value) = { label: "SHUT" }]; SHUT = 1 [(hope.db.value) = { label: "OPEN" }];';
  const confirmed = await diff([open, byName, check(either)], [swapped, byName, check(`(${either})`)]);
  expect([edited, unrelated, confirmed].map(({ code }) => code)).toEqual([0, 0, 0]);
});
