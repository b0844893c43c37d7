import { expect, it } from 'vitest';
import { loadDialect } from '../../dialects/registry.js';
import type { ChangeSet } from '../../src/changelog/changelog.js';
import { handWrittenProblems } from '../../src/plan/forbidden-sql.js';
import { mayChangeSchema } from '../../src/plan/hand-written.js';
import { namesIn } from '../../src/sql/names.js';

it.each([
  ['postgres', 'START /* now */ TRANSACTION', 'begins or ends a transaction'],
  ['postgres', 'ROLLBACK /* back */ TO a', undefined],
  ['postgres', 'COPY item (a, b, "it\'s") FROM stdin', 'reads rows from a client'],
  ['postgres', "COPY item FROM '/a FROM stdin'", undefined],
  ['postgres', 'LOCK TABLE item', undefined],
  ['mysql', 'COMMIT$$', 'begins or ends a transaction'],
  ['mysql', 'USE`other`', 'leaves the database of the ledger'],
  ['mysql', 'SET @@SESSION.autocommit = 0', 'needs a transaction of its own'],
  ['mysql', 'SET @autocommit = 0', undefined],
  ['mariadb', 'BEGIN /* a block */ NOT ATOMIC SELECT 1; END', undefined],
] as const)('tells on %s whether %s is forbidden', async (name, sql, problem) => {
  const changeSet: ChangeSet = {
    id: 'x',
    checksum: '',
    changes: [{ kind: 'sql', sql: { statements: [sql], dbms: [] } }],
  };
  const problems = handWrittenProblems(changeSet, changeSet.changes, await loadDialect(name));
  expect(problems.map(({ message }) => message)).toEqual(problem ? [`changeset "x" ${problem}: ${sql}`] : []);
});

it.each([
  `-- don't scan\nCREATE INDEX "my index" ON t (a) WHERE b = 'x'`,
  "ALTER TABLE t COMMENT 'it\\'s', ADD INDEX `my index` (a) COMMENT 'x'",
  "# don't lock\nCREATE INDEX `my index` ON t (a)",
  'DO $x$ BEGIN CREATE INDEX "my index" ON t (a); END $x$',
  '/*!50003 CREATE INDEX `my index` ON t (a) */',
])('finds the quoted name in %s', (sql) => {
  expect(namesIn(sql)).toContain('my index');
});

it.each([
  ['--tight\n/* b */ INSERT INTO t VALUES (1)', false],
  ['# why\nupdate t SET a = 1', false],
  ['/*!50003 CREATE TABLE t (a INT) */', true],
  ['-- INSERT\nDROP TABLE t', true],
])('reads past the comments in %j', (sql, changes) => {
  expect(mayChangeSchema({ sql })).toBe(changes);
});
