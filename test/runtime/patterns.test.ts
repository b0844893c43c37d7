import { beforeAll, describe, expect, test, vi } from 'vitest';
import { clientDefinition } from '../../src/codegen/definition.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { connect } from '../../src/runtime/index.js';
import { loadPatternEngine, matcherFor } from '../../src/runtime/patterns/matcher.js';
import { translatePattern } from '../../src/runtime/patterns/translate.js';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity } from '../support/proto.js';
import { untyped } from './store.js';

// The runtime loads RE2 when it first needs it, which an earlier file must not have done for it.
vi.hoisted(() => vi.resetModules());

/** Recorded from `Pattern.compile(pattern).matcher(value).matches()` on OpenJDK 17. */
const java: [pattern: string, matching: string[], others: string[]][] = [
  ['[a-z&&[^aeiou]]+', ['xyz'], ['abc', '&]']],
  ['[a-z&&def]', ['d'], ['a', '&']],
  ['[a-d[m-p]]', ['n'], ['e', 'n]']],
  ['[^a[b]]', ['c'], ['b']],
  ['[]a]+', [']a'], ['b']],
  [String.raw`[\w-.]+`, ['a-.'], [',']],
  ['[[:alpha:]]', [':'], ['b']],
  [String.raw`\p{Alpha}+`, ['abC'], ['é', '中']],
  [String.raw`\p{Lower}\p{Upper}`, ['aB'], ['éB']],
  [String.raw`\p{Alnum}\p{Punct}\p{XDigit}`, ['a$F'], ['a—F']],
  [String.raw`\P{Digit}`, ['٣'], ['3']],
  [String.raw`\pL+`, ['é中'], ['a1']],
  [String.raw`\p{IsHan}{2}`, ['中文'], ['あ文']],
  [String.raw`\p{script=GREEK}`, ['α'], ['a']],
  [String.raw`\p{IsAlphabetic}`, ['Ⅷ'], ['1']],
  [String.raw`a\sb`, ['a b', 'a\u000bb'], ['a\u00a0b', 'a\u3000b']],
  [String.raw`\S+`, ['a\u00a0'], ['a ']],
  [String.raw`\h\v`, ['\u00a0\n'], ['\n\n']],
  [String.raw`a\Rb`, ['a\r\nb', 'a\rb'], ['a\n\nb']],
  ['.', ['😀'], ['\r', '\u0085', '\u2028']],
  ['(?s).', ['\n'], ['ab']],
  ['(?i)ék', ['éK'], ['Ék', 'é\u212a']],
  ['(?i)[^a]', ['b'], ['A']],
  ['a(?i:b)c', ['aBc'], ['aBC']],
  ['(a(?i)b)c', ['aBc'], ['aBC']],
  [String.raw`(?i)\p{Lu}`, ['é'], ['1']],
  [String.raw`\Qa.b\E+`, ['a.bb'], ['axb']],
  [String.raw`\0101\x42\x{1F600}\u0043\e\cA`, ['AB😀C\u001b\u0001'], ['AB']],
  [String.raw`[\ud83d\ude00-\ud83d\ude4f]`, ['😁'], ['a']],
  [String.raw`\Aa\z`, ['a'], ['a\n']],
  ['^a$', ['a'], ['a\n']],
  [String.raw`a$\s*`, ['a\n', 'a\r\n'], ['a\n\n']],
  ['([a-z]+(,|$))+', ['a,b'], ['a,,']],
  ['a|', [''], ['b']],
  [String.raw`(?=.*\d)(?!.*\s).{4,}`, ['abc1'], ['abcd', 'ab 1']],
  [String.raw`\w+(?<!_)`, ['a_b'], ['ab_']],
  [String.raw`(["'])\w+\1`, ['"a"'], ['"a\'']],
  [String.raw`(?i)(?<x>a)\k<x>`, ['aA'], ['ab']],
  [String.raw`(a)\11`, ['aa1'], ['a\t']],
  ['.{2,2000}', ['ab'], ['a']],
  [String.raw`([a-z]{1,63}\.){1,127}`, ['a.b.'], ['a..']],
];

const words = String.raw`([a-zA-Z]+\s?)+`;
/** A backtracking match of `words` against this takes some 2^60 steps. */
const stalling = `${'a'.repeat(60)}!`;

function projectWith(...patterns: string[]) {
  const project = createProject();
  const fields = patterns.map(
    (pattern, at) => `string f${at} = ${at + 1} [(hope.swagger.field) = { pattern: ${JSON.stringify(pattern)} }];`,
  );
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]', ...fields));
  return project;
}

async function databaseWith(...patterns: string[]) {
  const [project, raw] = [projectWith(...patterns), await sqlite.createDatabase()];
  await project.ok('diff', '--write', 'init');
  await project.ok('migrate', '--url', raw.url);
  return { project, raw };
}

test('a value that would stall a backtracking match is refused by the client', async () => {
  const { project, raw } = await databaseWith(words, `(?=a)${words}`);
  const db = await connect(clientDefinition(loadModel(loadConfig({ cwd: project.cwd, env: {} }))), raw.url);
  const create = (row: object) => untyped(Reflect.get(db, 'item'), 'create', row);

  await expect(create({ f0: stalling })).rejects.toThrow(`must match ${words}`);
  await expect(create({ f1: stalling })).rejects.toThrow('takes too long to match');
  expect(await create({ f0: 'a few words', f1: 'a few more' })).toMatchObject({ id: 1n });
  await db.close();
});

describe('matching', () => {
  beforeAll(() =>
    loadPatternEngine([{ table: 'T', fields: { a: { column: 'A', type: 'CLOB', rules: { pattern: 'a' } } } }]),
  );

  test.each(java)('%s matches what it does in Java', (pattern, matching, others) => {
    const values = [...matching, ...others];
    expect(values.filter(matcherFor(pattern))).toEqual(matching);
    expect(values.filter((value) => translatePattern(pattern).javascript.test(value))).toEqual(matching);
  });

  test.each([
    [String.raw`\p{Letter}+`, 'é中', 'a1'],
    [String.raw`\u{1F600}`, '😀', 'u'],
    ['a[^]', 'a\n', 'a'],
    ['{[a-z]+}', '{a}', 'a'],
    [String.raw`(?<area_code>\d+)`, '12', 'a'],
    ['[!&&]', '&', 'a'],
  ])("%s, which a generated client may hold, keeps JavaScript's meaning", (pattern, matching, other) => {
    expect([matching, other].map(matcherFor(pattern))).toEqual([true, false]);
  });
});

test.each([
  ['(?=a)a', 'has a lookahead or lookbehind'],
  [String.raw`(a)\1`, 'has a backreference'],
  ['a{1001}', 'counts more than 1,000 repeats'],
  [String.raw`a$\s`, 'goes on after a $'],
  ['{a}', 'is valid in JavaScript but not in Java'],
])('generate warns that %s %s', async (pattern, cause) => {
  const { stderr } = await projectWith(pattern).ok('generate', '--out', 'out');
  expect(stderr).toContain(`warning: the pattern cannot be matched in linear time, because it ${cause}`);
  expect(stderr).toContain('app.proto:6:');
});

test('generate has no warning for patterns that RE2 runs', async () => {
  const project = projectWith(words, '^.{1,1000}$|^$', '([a-z]+(,|$))+');
  expect((await project.ok('generate', '--out', 'out')).stderr).toBe('');
});

test.each([
  ['(?>a)', 'the atomic group'],
  ['a*+', 'the possessive quantifier *+'],
  ['(?x)a b', 'the flag (?x)'],
  [String.raw`\X`, String.raw`support: \X`],
  [String.raw`\p{InGreek}`, String.raw`support: \p{InGreek}`],
  ['[!&&]', 'a && with nothing on one side'],
  ['(a', 'a "(" is never closed'],
  [`${'('.repeat(101)}a${')'.repeat(101)}`, 'the limit of 100'],
])('generate refuses pattern %#', async (pattern, cause) => {
  const { code, stderr } = await projectWith(pattern).cli('generate', '--out', 'out');
  expect(code).toBe(1);
  expect(stderr).toContain(cause);
  expect(stderr).toContain('app.proto:6:');
});

test('seed makes values that match as in Java', async () => {
  const cases = [
    [`${words}!`, /^[a-zA-Z][a-zA-Z ]*!$/],
    ['[a-z&&[^aeiou]]+', /^[b-df-hj-np-tv-z]+$/],
    [String.raw`\p{Upper}\p{IsHan}\Q.*\E`, /^[A-Z]\p{sc=Han}\.\*$/u],
    [String.raw`(\d{3})-\1`, /^(\d{3})-\1$/],
    [String.raw`{\d}`, /^\{\d\}$/],
  ] as const;
  const { project, raw } = await databaseWith(...cases.map(([pattern]) => pattern));
  await project.ok('seed', '--url', raw.url, '--rows', '20');
  const expected = Object.fromEntries(cases.map(([, shape], at) => [`F${at}`, expect.stringMatching(shape)]));
  expect(await raw.query('SELECT F0, F1, F2, F3, F4 FROM ITEM')).toEqual(Array(20).fill(expected));
});
