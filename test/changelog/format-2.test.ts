import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { formatChangelogFile } from '../../src/changelog/format.js';
import { parseChangelogFile } from '../../src/changelog/parse.js';
import { replay } from '../../src/changelog/replay.js';

const formatTwo = readFileSync(new URL('format-2.yaml', import.meta.url), 'utf8');
const parse = (text: string) => parseChangelogFile({ name: 'f', path: 'f.yaml', text });
const checksums = (text: string) => Object.fromEntries(parse(text).changeSets.map((set) => [set.id, set.checksum]));

// Worked out with Python's json and hashlib, by the rule in docs/changelog.md.
test('format 2 keeps its checksums', () => {
  expect(checksums(formatTwo)).toEqual({
    create: '42ec14575bd4b32c1d61dd32e3e6c7b1727c66c233cc7dafc706cb89201adf4c',
    alter: 'f38344b577c14aa1d24c25f2b7f4a1f60a80670e6347164f2cccc96c8816ab1e',
    drop: 'f4f1c3ab349f07c10c5431aab99865e73ffdd915a55d825b837ab9787829333f',
  });
});

test('it is written back with the same changes', () => {
  const text = formatChangelogFile([], parse(formatTwo).changeSets);
  expect(text).toContain('formatVersion: 2');
  expect(checksums(text)).toEqual(checksums(formatTwo));
});

test('a rename reaches every expression', () => {
  const [table] = replay({ files: [parse(formatTwo)] }).tables();
  expect(table?.checks).toEqual([{ name: 'SHORT', sql: '{NIGHTS} < 60', columns: ['NIGHTS'], dbms: ['mysql'] }]);
  expect(table?.indexes).toMatchObject([{ where: '{NIGHTS} > 0', columns: ['HOST', 'SEEN', 'HASH', 'NIGHTS'] }]);
  expect(table?.columns.find(({ name }) => name === 'WEEKS')?.computed).toEqual({ sql: '{NIGHTS} / 7', virtual: true });
});

test.each([
  [
    'sql: CREATE SEQUENCE tickets }',
    'sql: DROP SEQUENCE tickets }',
    /f\.yaml:8:\d+: "sql" must be one CREATE statement/,
  ],
  ['sql: CREATE SEQUENCE tickets }', 'sql: CREATE SEQUENCE a; DROP TABLE b }', /must be one CREATE statement/],
  ['dialect: postgres', 'dialect: oracle', /f\.yaml:8:\d+: .*oracle/],
  ['sql: CREATE SEQUENCE tickets }', 'sql: CREATE SEQUENCE other }', /tickets\.postgres\.sql has another text/],
  ['{DAYS} < 60', '{HOURS} < 60', /has no column HOURS/],
])('%s cannot become %s', (good, bad, error) => {
  expect(() => replay({ files: [parse(formatTwo.replace(good, bad))] })).toThrow(error);
});
