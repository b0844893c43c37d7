import { expect, test } from 'vitest';
import { createProject } from '../../support/project.js';
import { dbField, dbTable, entity, field } from '../../support/proto.js';

const table = (name: string, options: string) => entity(name, `wires: [IDENTIFIABLE] ${options}`);
const index = 'indexes: { name: "BY_ID" column_list: ["id"] }';
const item = (...fields: string[]) => [entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 9'), ...fields)];
const indexed = (options: string) => item(dbTable(`indexes: { name: "BY_TITLE" ${options} }`));
const computed = 'computed: { sql: "length({title})" }';

test.each<[string, string[], RegExp]>([
  ['one name in two schemas', [table('A', 'name: "T" schema: "x"'), table('B', 'name: "T" schema: "y"')], /y\.T.*x\.T/],
  ['names that differ in case', [table('A', 'name: "Item" schema: "x"'), table('B', 'name: "ITEM"')], /same name/],
  [
    'an index named like a table',
    [table('A', `schema: "x" ${index}`), table('B', 'name: "by_id"')],
    /index BY_ID.*table by_id/,
  ],
  ['a reserved name', [table('A', 'name: "SQLITE_A"')], /keeps for itself/],
  ['a method', indexed('keys: ["title"] using: "gin"'), /BY_TITLE.*method gin.*"dbms"/s],
  ['included columns', indexed('keys: ["title"] include: ["id"]'), /included columns.*"dbms"/s],
  ['a prefix', indexed('keys: ["title(4)"]'), /prefix length.*"dbms"/s],
  ['an operator class', indexed('keys: ["title text_pattern_ops"]'), /text_pattern_ops.*"dbms"/s],
  ['NULLs that sort last', indexed('keys: ["title NULLS LAST"]'), /NULLS LAST.*"dbms"/s],
  ["another engine's collation in a key", indexed('keys: ["title COLLATE utf8mb4_bin"]'), /utf8mb4_bin.*"dbms"/s],
  ["another engine's collation", item(dbField('string a = 1', 'collation: "C"')), /collation C.*NOCASE/s],
  ['on_update_now', item(dbField('string a = 1', 'on_update_now: true', 'type: TIMESTAMP')), /on_update_now/],
  [
    'a native type that would round',
    item(dbField('string a = 1', 'native_type: "NUMERIC(30,2)"', 'type: DECIMAL precision: 30 scale: 2')),
    /would round/,
  ],
  [
    'an action that writes a computed column',
    item(
      dbField('int64 a = 1', computed),
      dbTable('foreign_keys: { fields: ["a"] entity: "Item" on_update: CASCADE }'),
    ),
    /computed/,
  ],
])('%s is refused before any DDL', async (_, declarations, message) => {
  const project = createProject();
  project.declare(...declarations);
  expect(await project.cli('ddl', '--dialect', 'sqlite')).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
