import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnsIn, expressionFrom, expressionSql, placeholder, withColumnsRenamed } from '../../src/sql/expression.js';
import { formatIndexKey, parseIndexKey } from '../../src/sql/index-key.js';

test('a name in braces is a column, but not in a string or a comment', () => {
  const expression = `{A} = ANY ('{B}') /* {C} */ AND {D} <> "{E}" AND {A} > 0 -- {F}`;
  expect(columnsIn(expression)).toEqual(['A', 'D']);
  expect(expressionSql(expression, (name) => `[${name}]`)).toBe(
    `[A] = ANY ('{B}') /* {C} */ AND [D] <> "{E}" AND [A] > 0 -- {F}\n`,
  );
});

test('any name survives as a column of an expression', () => {
  const name = fc.string({ unit: fc.constantFrom(...`aZ_灯 '"\`\\{}%$#-/*\0\n2`), minLength: 1 });
  fc.assert(
    fc.property(name, name, (first, second) => {
      const renamed = withColumnsRenamed(`${placeholder(first)} < {OTHER}`, (old) => (old === first ? second : old));
      expect(columnsIn(renamed)).toEqual([second, 'OTHER']);
      expect(parseIndexKey(`${placeholder(first)} DESC`).column).toBe(first);
    }),
    { seed: 13 },
  );
});

test.each([
  [`lower((text)::text) <> 'text'`, {}, `lower(({text})::text) <> 'text'`],
  [`date("Date") > date '2040-01-31'`, {}, `date({Date}) > date '2040-01-31'`],
  ['`text` <> "text"', { backticks: true, backslashEscapes: true }, '{text} <> "text"'],
  ['CAST([text] AS text) COLLATE text', { brackets: true }, 'CAST({text} AS text) COLLATE text'],
] as const)("the columns of an engine's %s", (sql, lexicon, expected) => {
  expect(expressionFrom(sql, ['text', 'Date'], lexicon)).toBe(expected);
});

test.each([
  ['{A} asc', { expression: '{A}', column: 'A' }, '{A}'],
  ['{A} (10) desc', { expression: '{A}', column: 'A', length: 10, descending: true }, '{A}(10) DESC'],
  ['{A} ext.gin_trgm_ops', { expression: '{A}', column: 'A', operatorClass: 'ext.gin_trgm_ops' }],
  [
    'lower({A}) COLLATE "C" text_pattern_ops DESC NULLS LAST',
    { expression: 'lower({A})', collation: '"C"', operatorClass: 'text_pattern_ops', descending: true, nulls: 'LAST' },
  ],
  ['{A} + {B} DESC', { expression: '{A} + {B}', descending: true }, '({A} + {B}) DESC'],
  ['({A}) || lower({B})', { expression: '({A}) || lower({B})' }, '(({A}) || lower({B}))'],
  ['{A} IS NULL', { expression: '{A} IS NULL' }, '({A} IS NULL)'],
])('the index key %s', (text, key, written = text) => {
  expect(parseIndexKey(text)).toEqual(key);
  expect(formatIndexKey(parseIndexKey(text))).toBe(written);
  expect(parseIndexKey(written)).toEqual(key);
});
