import type { Diagnostic } from '../errors.js';
import type { Model, TableMember } from '../model/entity.js';
import { displayName } from '../model/lookup.js';
import type { Column, Table } from '../model/schema.js';
import { type Expression, placeholdersIn, withColumnsRenamed } from '../sql/expression.js';
import { lexiconFor, type Token, tokenize } from '../sql/tokens.js';
import { enumMapping, storedValues } from './enums.js';
import type { Pair, Transition } from './transition/transition.js';

interface WrittenExpression {
  readonly label: string;
  readonly member: TableMember;
  readonly sql: Expression;
  /** For a default, the column whose value it is. */
  readonly gives?: string;
}

/**
 * An error for each unchanged expression that names an enum value which is stored otherwise afterwards. The rows are
 * recoded and SQL text is not, so a check or a unique index would silently stop applying to them.
 */
export function staleValues({ altered, created }: Transition, model: Pick<Model, 'placeOf'>): Diagnostic[] {
  const inTable = (pair: Pair<Column>, source: Table, table: Table): Diagnostic[] => {
    const lost = lostValues(pair);
    if (lost.size === 0) return [];
    const column = pair.after.name;
    const earlier = new Set(expressionsOf(source).map(withoutNames));
    return expressionsOf(table).flatMap((expression) => {
      const value = valuesBeside(column, expression).find((literal) => lost.has(literal));
      if (value === undefined || !earlier.has(withoutNames(expression))) return [];
      return {
        severity: 'error',
        message: `${expression.label} still names the value ${value} of ${displayName(table.name)}.${column}, which ${lost.get(value)}`,
        place: model.placeOf(table.name, expression.member),
        hint: 'edit its SQL in the same change; if it is right as it is, put it in parentheses',
      };
    });
  };
  return [
    ...altered.flatMap(({ before, after, columns }) => [
      ...columns.kept.flatMap((pair) => inTable(pair, before, after)),
      ...columns.movedIn.flatMap((moved) => inTable(moved, moved.source, after)),
    ]),
    ...created.flatMap(({ table, movedIn }) => movedIn.flatMap((moved) => inTable(moved, moved.source, table))),
  ];
}

/** What becomes of each value that SQL can no longer name as it did, by its literal. */
function lostValues({ before, after }: Pair<Column>): Map<string, string> {
  if (!before.enum || !after.enum) return new Map();
  const mapping = enumMapping(before, after);
  const lost = storedValues(before.enum).flatMap((from): [string, string][] => {
    const to = mapping.find((it) => it.from === from)?.to;
    // No row has a removed value, so naming it is harmless unless the engine lists the values or another takes its place.
    const isHarmless = after.enum && after.enum.native === undefined && !storedValues(after.enum).includes(from);
    if (to === from || (to === undefined && isHarmless)) return [];
    return [[literalOf(from, before), to === undefined ? 'is removed' : `becomes ${literalOf(to, after)}`]];
  });
  return new Map(lost);
}

function literalOf(value: string, column: Column): string {
  return column.enum?.stores === 'name' ? `'${value.replaceAll("'", "''")}'` : value;
}

function expressionsOf({ checks = [], indexes, columns }: Table): WrittenExpression[] {
  return [
    ...checks.map(({ name, sql }) => ({ label: `check ${name}`, member: { check: name }, sql })),
    ...indexes.flatMap(({ name, keys = [], where }) =>
      keys.concat(where ?? []).map((sql) => ({ label: `index ${name}`, member: { index: name }, sql })),
    ),
    ...columns.flatMap(({ name, computed, default: given }): WrittenExpression[] => {
      const member = { column: name };
      if (computed) return [{ label: `computed column ${name}`, member, sql: computed.sql, gives: name }];
      return given?.kind === 'sql'
        ? [{ label: `the default_sql of ${name}`, member, sql: given.sql, gives: name }]
        : [];
    }),
  ];
}

/** A rename of its columns is no edit of an expression. */
function withoutNames({ sql }: WrittenExpression): string {
  return withColumnsRenamed(sql, () => '');
}

/** The literals that may be values of the column. Each goes with the nearest column of its own condition. */
function valuesBeside(column: string, { sql, gives }: WrittenExpression): string[] {
  const placeholders = placeholdersIn(sql);
  const tokens = [...tokenize(sql, lexiconFor(sql))];
  const columnAt = ({ start }: Token): string | undefined => placeholders.find((it) => it.start === start)?.name;
  const literals: string[] = [];
  // The subject of `CASE {column} WHEN`, for each CASE that is open.
  const subjects: (string | undefined)[] = [];
  let [owner, waiting, isInRange]: [string | undefined, string[], boolean] = [undefined, [], false];
  const endCondition = (next?: string): void => {
    if (gives === column) literals.push(...waiting);
    [owner, waiting] = [next, []];
  };
  for (const [at, token] of tokens.entries()) {
    const { kind, key, text } = token;
    const named = columnAt(token);
    if (named !== undefined) {
      if (named === column) literals.push(...waiting);
      [owner, waiting] = [named, []];
    } else if (kind === 'quoted' || /^\d+$/.test(key)) {
      const literal = kind === 'word' && tokens[at - 1]?.key === '-' ? `-${text}` : text;
      if (owner === undefined) waiting.push(literal);
      else if (owner === column) literals.push(literal);
    } else if (key === 'BETWEEN') isInRange = true;
    else if (key === 'AND' && isInRange) isInRange = false;
    else if (key === 'WHEN') endCondition(subjects.at(-1));
    else if (['AND', 'OR', 'CASE', 'THEN', 'ELSE', 'END'].includes(key)) {
      const next = tokens[at + 1];
      if (key === 'CASE') subjects.push(next && columnAt(next));
      if (key === 'END') subjects.pop();
      endCondition();
    }
  }
  endCondition();
  return literals;
}
