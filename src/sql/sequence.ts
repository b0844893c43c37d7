import { textOf } from './clauses.js';
import type { CreateStatement } from './create-statement.js';
import { cutBefore } from './engine-text.js';

const options = new Set(['AS', 'INCREMENT', 'MINVALUE', 'MAXVALUE', 'START', 'CACHE', 'CYCLE', 'OWNED']);

/** The options of a CREATE SEQUENCE as they were written, by their first word: `NO CYCLE` is under `CYCLE`. */
export function sequenceOptions(sql: string, { rest }: CreateStatement): Map<string, string> {
  const optionAt = (at: number): string =>
    rest[at]?.key === 'NO' ? (rest[at + 1]?.key ?? '') : (rest[at]?.key.replace(/^NO/, '') ?? '');
  const owner = rest.findIndex(({ key }) => key === 'OWNED');
  const isName = (at: number): boolean => (owner >= 0 && at === owner + 2) || rest[at - 1]?.key === '.';
  const clauses = cutBefore(rest, (at) => options.has(optionAt(at)) && rest[at - 1]?.key !== 'NO' && !isName(at));
  return new Map(
    clauses.flatMap((clause) => (clause[0] ? [[optionAt(rest.indexOf(clause[0])), textOf(sql, clause)]] : [])),
  );
}

/** The clauses of an ALTER SEQUENCE that sets `after`, and puts back the default of what only `before` has. */
export function sequenceEdits(
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
  defaultCache: number,
): string[] {
  const number = (option: string): string | undefined => /-?\s*\d+$/.exec(after.get(option) ?? '')?.[0];
  const start = number('INCREMENT')?.startsWith('-') ? (number('MAXVALUE') ?? '-1') : (number('MINVALUE') ?? '1');
  const defaults = new Map([
    ['AS', 'AS bigint'],
    ['INCREMENT', 'INCREMENT BY 1'],
    ['MINVALUE', 'NO MINVALUE'],
    ['MAXVALUE', 'NO MAXVALUE'],
    ['CACHE', `CACHE ${defaultCache}`],
    ['CYCLE', 'NO CYCLE'],
    ['OWNED', 'OWNED BY NONE'],
  ]);
  return [
    ...[...after].flatMap(([option, clause]) => (before.get(option) === clause ? [] : clause)),
    ...[...before.keys()].flatMap((option) => (after.has(option) ? [] : (defaults.get(option) ?? []))),
    ...(after.has('START') ? [] : [`START WITH ${start}`]),
  ];
}
