import { expect, test } from 'vitest';
import { sqlite } from '../../../dialects/sqlite/index.js';

test.each([
  ['PRAGMA foreign_keys = OFF', true],
  ["PRAGMA main.foreign_keys('no')", true],
  ['PRAGMA foreign_keys /* for the import */ = 0', true],
  ['PRAGMA foreign_keys = ON', false],
  ['PRAGMA foreign_keys', false],
  ["VACUUM INTO 'foreign_keys=off.db'", false],
])('after %s, whether a script leaves foreign keys off is %s', (statement, expected) => {
  expect(sqlite.script([statement, 'DELETE FROM t']).includes('hope_db_orphans')).toBe(expected);
});
