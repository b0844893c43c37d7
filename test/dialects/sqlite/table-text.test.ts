import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { clausesOf, parseTable } from '../../../dialects/sqlite/sql/table-text.js';

test.each([
  ['a INT AUTO_INCREMENT PRIMARY KEY', 'INT AUTO_INCREMENT', 'primaryKey'],
  ["a text COMMENT 'not null' NOT NULL", "text COMMENT 'not null'", 'nullability'],
  ['a cold storage DEFAULT 0. NOT NULL', 'cold storage', 'default nullability'],
  ['a serial DEFAULT value', 'serial', 'default'],
  ['a REFERENCES t ON UPDATE SET NULL NOT DEFERRABLE', '', 'references'],
  ['a, UNIQUE (a) FOREIGN KEY (a) REFERENCES comment CONSTRAINT c CHECK (a)', '', 'unique references check'],
])('(%s) is read as SQLite reads it', (body, type, kinds) => {
  const sql = `CREATE TABLE t (${body})`;
  const db = new Database(':memory:').exec(sql);
  expect(db.prepare("SELECT type FROM pragma_table_info('t')").pluck().get()).toBe(type);
  db.close();

  const table = parseTable(sql);
  expect(table.columns[0]?.type).toBe(type);
  expect(
    clausesOf(table)
      .map(({ kind }) => kind)
      .join(' '),
  ).toBe(kinds);
});
