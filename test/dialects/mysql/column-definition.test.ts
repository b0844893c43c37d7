import { describe, expect, test } from 'vitest';
import { mariadb, mysql } from '../../../dialects/mysql/index.js';
import type { Column, Index, Schema } from '../../../src/model/schema.js';
import { planOf } from './support.js';

const id: Column = { name: 'ID', type: { name: 'BIGINT' }, nullable: false };
const defined = (definition: string, rest: Partial<Column> = {}): Column => ({
  name: 'A',
  type: { name: 'VARCHAR', length: 20 },
  nullable: true,
  definition,
  ...rest,
});
const schemaWith = (columns: Column[], indexes: Index[] = []): Schema => ({
  tables: [
    { name: { name: 'T' }, columns: [id, ...columns], primaryKey: ['ID'], indexes, foreignKeys: [], scripts: [] },
  ],
  views: [],
});

describe.each([mysql, mariadb])('a column_definition on $name', (dialect) => {
  const add = (column: Column) => planOf(dialect, schemaWith([]), schemaWith([column])).steps[0];
  const keyProblems = (definition: string) =>
    dialect.limits(schemaWith([defined(definition)], [{ name: 'K', kind: 'index', columns: ['A'] }]));

  test.each([
    ["varchar(20) DEFAULT 'primary key'", 'instant'],
    ["varchar(20) COMMENT 'as unique as a check'", 'instant'],
    ['varchar(20) UNIQUE', 'rewrite'],
    ['varchar(20), KEY (A)', 'rewrite'],
    ['varchar(20) DEFAULT (uuid())', 'rewrite'],
  ])('adding %s costs: %s', (definition, work) => {
    expect(add(defined(definition))?.cost?.work).toBe(work);
  });

  test('keeps its comment when its CHECK reads a column named comment', () => {
    expect(add(defined("varchar(20) CHECK (comment <> '')", { comment: 'Note' }))?.sql).toContain(
      "varchar(20) COMMENT 'Note' CHECK (comment <> '')",
    );
  });

  test('has no character set for naming one in a string', () => {
    expect(keyProblems('varchar(800) CHARSET latin1')).toEqual([]);
    expect(keyProblems("varchar(800) DEFAULT 'charset latin1'")).toMatchObject([
      { message: expect.stringContaining('3,200 bytes') },
    ]);
  });

  test('has its type after an SQL comment', () => {
    expect(keyProblems('/* long */ varchar(800)')).toMatchObject([{ message: expect.stringContaining('3,200 bytes') }]);
  });
});
