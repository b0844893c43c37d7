import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { dump, load } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { formatChangelogFile } from '../../src/changelog/format.js';
import { parseChangelogFile } from '../../src/changelog/parse.js';
import { replay } from '../../src/changelog/replay.js';
import { undoOf } from '../../src/changelog/undo.js';
import { nextFileName } from '../../src/changelog/write.js';
import type { Change } from '../../src/diff/change.js';
import { HopeDbError } from '../../src/errors.js';

const formatOne = readFileSync(new URL('format-1.yaml', import.meta.url), 'utf8');
const parse = (text: string) => parseChangelogFile({ name: 'f', path: 'f.yaml', text });
const checksums = (text: string) => Object.fromEntries(parse(text).changeSets.map((set) => [set.id, set.checksum]));

describe('format 1', () => {
  // Worked out with Python's json and hashlib, by the rule in docs/changelog.md.
  test('keeps its checksums', () => {
    expect(checksums(formatOne)).toEqual({
      create: 'ec81a0e8648e55b0da96439a5abcea1e4dfe202a3db30443fae88e4110a20aab',
      alter: 'd41e09266556430d500e2999ae2347043743595c59c0e696f679ad7fbe0c4a97',
      views: '561aef922fbe0be147239c46e86b799d85b1d4c0026d8f7f45e6ce416e070987',
      sql: '95dca7ab13f3608b2778d5be2f28b587cd4272a02d43ed498d3ffd804ac3f75b',
      drop: '73d42e337bd7bdacb3e8d56fe9ab7aedf829a854c75884950b142e0a0306f20e',
    });
  });

  test('replays', () => {
    const { tables, views } = replay({ files: [parse(formatOne)] }).toSchema();
    expect(tables.map(({ name, columns }) => [name.name, ...columns.map((column) => column.name)]).sort()).toEqual([
      ['ITEM', 'ID', 'COST', 'SEEN', 'DELETED'],
      ['MORE', 'ID', 'STATE'],
    ]);
    expect(views.map(({ name }) => name.name)).toEqual(['IDS', 'TOTALS']);
  });

  test('is written back with the same changes', () => {
    const changesIn = (text: string) => parse(text).changeSets.map(({ changes }) => changes);
    expect(changesIn(formatChangelogFile([], parse(formatOne).changeSets))).toStrictEqual(changesIn(formatOne));
  });

  test.each([
    ['other line ends', formatOne.replaceAll('\n', '\r\n')],
    ['JSON', JSON.stringify(load(formatOne))],
    ['sorted keys and folded lines', dump(load(formatOne), { sortKeys: true, lineWidth: 20, indent: 4 })],
    ['a default spelled out', formatOne.replace('name: SEEN,', 'name: SEEN, nullable: true,')],
    ['another author, comment and rollback', formatOne.replace(/hope-db|Why|SELECT 4/g, 'other')],
    ['space around SQL', formatOne.replace('SELECT 3', '" SELECT 3\\n"')],
  ])('has the same checksums with %s', (_, text) => {
    expect(checksums(text)).toEqual(checksums(formatOne));
  });

  test.each([
    ['1.50', '1.5'],
    ['SELECT 3', 'SELECT 33'],
    ['Last seen', 'Seen'],
    ['!mysql, !sqlite', 'mysql, sqlite'],
  ])('has another checksum when %s becomes %s', (from, to) => {
    expect(checksums(formatOne.replace(from, to))).not.toEqual(checksums(formatOne));
  });

  test('gives an error or a changelog whatever is cut out of it', () => {
    fc.assert(
      fc.property(
        fc.nat(formatOne.length),
        fc.nat(40),
        fc.constantFrom('', ':', '\n', '[', '&a ', '? '),
        (at, length, put) => {
          try {
            replay({ files: [parse(formatOne.slice(0, at) + put + formatOne.slice(at + length))] });
          } catch (error) {
            expect(error).toBeInstanceOf(HopeDbError);
          }
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });
});

test('every string comes back as it was written', () => {
  const awkward = [...' \t\n\r\0\x85\u2028\ufeff\ud800\'"\\#:,-?{}[]&*!|>%@`~灯😀', 'null', 'no', '1e3', '---', '<<'];
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...awkward), maxLength: 6 }));
  fc.assert(
    fc.property(text, (value) => {
      const table = { name: value || 'T' };
      const attributes = { comment: value, default: { kind: 'literal', value } } as const;
      const changes: Change[] = [
        {
          kind: 'addColumn',
          table,
          column: { name: table.name, type: { name: 'CLOB' }, nullable: true, ...attributes },
        },
        { kind: 'sql', sql: { statements: [value], dbms: [] } },
        { kind: 'sql', sql: { statements: [value, value], dbms: [] } },
      ];
      const written = Buffer.from(formatChangelogFile([], [{ id: 'x', changes }])).toString();
      expect(written).not.toMatch(/[\r\0]/);
      expect(parse(written).changeSets[0]?.changes).toStrictEqual(changes);
    }),
    { seed: 2, numRuns: 1500 },
  );
});

function changeSet(...lines: string[]) {
  const [first] = parse(
    ['databaseChangeLog:', '- changeSet:', ...lines.map((line) => `    ${line}`)].join('\n'),
  ).changeSets;
  if (!first) throw new Error('no changeset');
  return first;
}

describe('hand-written files', () => {
  test('a numeric id stays as it was typed', () => {
    expect(changeSet('id: 001.10', 'changes: []')).toMatchObject({ id: '001.10', place: { line: 3, column: 9 } });
  });

  test.each([
    ['sql: A', { statements: ['A'], dbms: [] }],
    ['sql: {sql: A, dbms: all, stripComments: true, endDelimiter: ;}', { statements: ['A'], dbms: [] }],
    ['sql: {sql: [A, B], dbms: "MySQL,postgres"}', { statements: ['A', 'B'], dbms: ['mysql', 'postgresql'] }],
    ['sql: {sql: A, dbms: ["!sqlite"]}', { statements: ['A'], dbms: ['sqlite'], negative: true }],
    ['sql: {sql: A; B, splitStatements: false}', { statements: ['A; B'], dbms: [], unsplit: true }],
    ['sql: {sql: "A; B\\n/\\nC / 2", endDelimiter: /}', { statements: ['A; B', 'C / 2'], dbms: [], unsplit: true }],
  ])('%s', (change, sql) => {
    expect(changeSet('id: 1', `changes: [${change}]`).changes).toEqual([{ kind: 'sql', sql }]);
  });

  test.each(['B', '[B]', '{sql: B}', '[sql: B]', '{sql: {sql: B}}', '[sql: {sql: B}]'])('rollback: %s', (rollback) => {
    const undone = undoOf(changeSet('id: 1', 'changes: [sql: A]', `rollback: ${rollback}`), 'sqlite');
    expect(undone).toEqual([{ kind: 'sql', sql: { statements: ['B'], dbms: [] } }]);
  });

  test.each(['', '""', '[]', 'empty', '[empty: {}]'])('rollback: %s undoes nothing', (rollback) => {
    expect(undoOf(changeSet('id: 1', 'changes: [sql: A]', `rollback: ${rollback}`), 'sqlite')).toEqual([]);
  });

  test('SQL needs a rollback only on engines where it ran', () => {
    const forMysql = changeSet('id: 1', 'dbms: mysql', 'changes: [sql: A]');
    expect(undoOf(forMysql, 'sqlite')).toEqual([]);
    expect(() => undoOf(forMysql, 'mysql')).toThrow('no rollback');
  });

  test('a rollback runs before the changes that preceded its SQL are undone', () => {
    const add = 'addColumn: {tableName: T, column: {name: C, type: CLOB}}';
    const undone = undoOf(changeSet('id: 1', `changes: [${add}, sql: A]`, 'rollback: B'), 'sqlite');
    expect(undone.map(({ kind }) => kind)).toEqual(['sql', 'dropColumn']);
  });
});

test.each([
  ['formatVersion: 1', 'formatVersion: 3\nnovelty: true', /2:16: .*format 3.*upgrade/],
  ['tableName: ITEM', 'tablename: ITEM', /12:13: unknown key "tablename".*did you mean "tableName"/],
  ['remarks: Last', 'remark: Last', /24:\d+: unknown key "remark".*did you mean "remarks"/],
  ['- addColumn', '- addColum', /unknown change "addColum".*did you mean "addColumn"/],
  ['type: BOOLEAN', 'type: BOOL', /25:\d+: unknown type "BOOL"/],
  ['unique: true', 'unique: yes', /31:\d+: "unique" must be true or false/],
  ['dbms: postgresql', 'dbms: postgress', /unknown dbms "postgress".*did you mean "postgresql"/],
  ['dbms: postgresql', 'dbms: !mysql ', /in quotes/],
  ['id: create', 'id: create\n      id: again', /7:7: "id" is given twice/],
  ['primaryKey: [ID]', 'primaryKey: [ID', /not valid YAML/],
  ['id: views', 'id: views\n      rollback: DROP VIEW IDS', /no hand-written SQL to undo/],
  ['parents: []', '<<<<<<< HEAD\nparents: []', /3:1: .*merge conflict/],
])('%s written as %s is refused', (from, to, message) => {
  expect(() => parse(formatOne.replace(from, to))).toThrow(message);
});

test.each([
  [undefined, '20400131235959_x'],
  ['20400131235958_z', '20400131235959_x'],
  ['20400131235959_z', '20400201000000_x'],
  ['20991231235959_a', '21000101000000_x'],
  ['seed', 'seed_20400131235959_x'],
  ['seed_20400131235959_z', 'seed_20400201000000_x'],
  ['99999999999999_a', '99999999999999_a_20400131235959_x'],
])('the file after %s is %s', (last, next) => {
  expect(nextFileName('x', last, new Date('2040-01-31T23:59:59.900Z'))).toBe(next);
});
