import type { Diagnostic } from '../errors.js';
import type { Model } from '../model/entity.js';
import { expressionsOf, type TableExpression } from '../model/expressions.js';
import { displayName } from '../model/lookup.js';
import type { Column, Table } from '../model/schema.js';
import { placeholdersIn, withColumnsRenamed } from '../sql/expression.js';
import { lexiconFor, type Token, tokenize } from '../sql/tokens.js';
import { enumMapping, sharesEnum, storedValues } from './enums.js';
import type { Pair, Transition } from './transition/transition.js';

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
      const literals = valuesBeside(column, expression);
      const value = (pair.after.type.arrayOf ? literals.flatMap(withItems) : literals).find((it) => lost.has(it));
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
  if (!before.enum || !sharesEnum(before, after)) return new Map();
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

/** A string may also list items, as `'{A,B}'` and `'["A"]'` do. */
function withItems(literal: string): string[] {
  const items = literal.slice(1, -1).match(/"[^"]*"|[^{}[\],"]+/g) ?? [];
  return [literal, ...items.map((item) => `'${item.trim().replaceAll('"', '')}'`)];
}

function literalOf(value: string, column: Column): string {
  return column.enum?.stores === 'name' ? `'${value.replaceAll("'", "''")}'` : value;
}

/** A rename of its columns is no edit of an expression. */
function withoutNames({ sql }: TableExpression): string {
  return withColumnsRenamed(sql, () => '');
}

/** The literals that may be values of the column. Each goes with the nearest column of its own condition. */
function valuesBeside(column: string, { sql, gives }: TableExpression): string[] {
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
