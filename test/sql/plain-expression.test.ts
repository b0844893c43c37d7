import { expect, test } from 'vitest';
import { plainExpression } from '../../src/sql/plain-expression.js';

test.each([
  ['{price} >= 0', '(({price} >= (0)::numeric))'],
  ["{email} != ''", "(({email})::text <> ''::text)"],
  ['lower({email})', 'lower(({EMAIL})::text)'],
  ["{a} > 0 AND {b} <> ''", "(({a} > 0) and ({b} <> _utf8mb4''))"],
])('%s is what an engine prints as %s', (written, printed) => {
  expect(plainExpression(written)).toBe(plainExpression(printed));
});

test.each([
  ['{a} / 2 > 1', '{a} / (2)::numeric > 1'],
  ["{a} > '9'", "({a})::text > '9'"],
  ['{a} OR {b} AND {c}', '({a} OR {b}) AND {c}'],
  ['NOT {a} AND {b}', 'NOT ({a} AND {b})'],
  ['{a} + {b} * 2', '({a} + {b}) * 2'],
  ["{a} = 'x'", "{a} = 'X'"],
])('%s is not %s', (one, other) => {
  expect(plainExpression(one)).not.toBe(plainExpression(other));
});
