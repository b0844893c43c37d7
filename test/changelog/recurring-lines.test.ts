import { expect, test } from 'vitest';
import { parseChangelogFile } from '../../src/changelog/parse.js';
import { replay } from '../../src/changelog/replay.js';
import { Memo } from '../../src/memo.js';

/** A file that makes one table for each column. */
function columnsOf(...columns: string[]) {
  const changes = columns.map(
    (column, at) => `        - createTable:
            tableName: T${at}
            columns:
              - ${column}
`,
  );
  const text = `databaseChangeLog:\n  - changeSet:\n      id: a\n      changes:\n${changes.join('')}`;
  const { tables } = replay({ files: [parseChangelogFile({ name: 'f', path: 'f.yaml', text })] }).toSchema();
  return tables.flatMap((table) => table.columns);
}

test('tables that have a column in the same words each get one of their own', () => {
  const [first, second] = columnsOf('{name: ID, type: BIGINT}', '{name: ID, type: BIGINT}');
  expect(second).toEqual({ name: 'ID', type: { name: 'BIGINT' }, nullable: true });
  expect(second).not.toBe(first);
});

test('columns that start with the same line may go on differently', () => {
  const start = `{name: ID,\n${' '.repeat(16)}`;
  const columns = columnsOf(`${start}type: BIGINT}`, `${start}type: UUID}`);
  expect(columns.map(({ type }) => type.name)).toEqual(['BIGINT', 'UUID']);
});

test('a faulty line is reported where it stands, each time', () => {
  const faulty = '{name: ID, type: LONG}';
  expect(() => columnsOf(faulty)).toThrow(/f.yaml:8:\d+: unknown type "LONG"/);
  expect(() => columnsOf('{name: ID, type: UUID}', faulty)).toThrow(/f.yaml:12:\d+: unknown type "LONG"/);
});

test('a key that recurs is found in a long mapping too', () => {
  const keys = Array.from({ length: 200 }, (_, at) => `key${at}: 1`);
  expect(() => columnsOf(`{${keys.join(', ')}, key7: 2}`)).toThrow('"key7" is given twice');
});

test('what is remembered is bounded', () => {
  const memo = new Memo<string>();
  memo.get('first', () => 'kept');
  expect(memo.get('first', () => 'again')).toBe('kept');
  for (let count = 0; count < 10_000; count++) memo.get(String(count), String);
  expect(memo.get('first', () => 'again')).toBe('again');
});

test('what is remembered does not outlast the work, so that a long-lived process keeps no old files', async () => {
  const memo = new Memo<string>();
  for (const round of ['first', 'second']) {
    expect(memo.get('line', () => round)).toBe(round);
    await Promise.resolve();
  }
});
