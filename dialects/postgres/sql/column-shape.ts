import type { Column, ObjectName } from '../../../src/model/schema.js';
import { type Token, tokenize } from '../../../src/sql/tokens.js';
import { lexicon } from './lexicon.js';
import { isIdentity, sharedSequence } from './names.js';
import { defaultValue, qualifyStored, text } from './syntax.js';
import { exactType, typeSql } from './types.js';

/** A column in the pieces that ALTER TABLE changes one by one, whether it has a `column_definition` or not. */
export interface ColumnShape {
  readonly type: string;
  readonly notNull: boolean;
  readonly default?: string;
  readonly collation?: string;
  /** Whether hope-db makes it an identity column. */
  readonly identity: boolean;
  /** Each with its parentheses. */
  readonly checks: readonly string[];
  /** What else a definition says, which no ALTER TABLE can restate. */
  readonly others: readonly string[];
}

const clauseStarts = new Set(
  'NOT NULL DEFAULT COLLATE CHECK UNIQUE PRIMARY REFERENCES GENERATED CONSTRAINT COMPRESSION STORAGE'.split(' '),
);
/** As in NOT NULL, DEFAULT NULL, BY DEFAULT and ON DELETE SET NULL. */
const clauseContinues = new Set(['NOT', 'DEFAULT', 'BY', 'SET', 'NULLS']);

export function shapeOf(column: Column, table: ObjectName): ColumnShape {
  const shape = column.definition === undefined ? declaredShape(column) : definedShape(column.definition);
  const sequence = sharedSequence(table, column);
  if (!column.generated || (column.definition !== undefined && generatesValues(shape))) return shape;
  if (sequence) return { ...shape, default: `nextval(${text(qualifyStored(sequence))})` };
  return isIdentity(column) ? { ...shape, identity: true, notNull: true, default: undefined } : shape;
}

/** Whether a definition gives the column values in a way of its own. */
export function generatesValues(shape: ColumnShape): boolean {
  return shape.default !== undefined || shape.others.some((clause) => /^GENERATED|serial\d?$/i.test(clause));
}

function declaredShape(column: Column): ColumnShape {
  const type = typeSql(column.type);
  return { type, notNull: !column.nullable, default: defaultValue(column), identity: false, checks: [], others: [] };
}

function definedShape(definition: string): ColumnShape {
  const [type = '', ...clauses] = clausesOf(definition);
  const following = (keyword: string): string[] =>
    clauses.flatMap((clause) => new RegExp(`^${keyword}\\b\\s*(.*)`, 'is').exec(clause)?.[1] ?? []);
  const exact = exactType(type.replace(/\s+/g, ' '));
  return {
    type: exact ? typeSql(exact) : type.replace(/^[^"]*$/, (unquoted) => unquoted.toLowerCase()),
    notNull: following('NOT\\s+NULL').length > 0,
    default: following('DEFAULT')[0],
    collation: following('COLLATE')[0],
    identity: false,
    checks: following('CHECK'),
    others: [
      ...(/serial\d?$/i.test(type) ? [type] : []),
      ...clauses.filter((clause) => !/^(NOT\s+NULL|NULL|DEFAULT|COLLATE|CHECK)\b/i.test(clause)),
    ],
  };
}

function clausesOf(definition: string): string[] {
  const clauses: Token[][] = [];
  let depth = 0;
  for (const token of tokenize(definition, lexicon)) {
    const clause = clauses.at(-1);
    const starts = depth === 0 && clauseStarts.has(token.key) && !clauseContinues.has(clause?.at(-1)?.key ?? '');
    if (!clause || starts) clauses.push([token]);
    else clause.push(token);
    if (token.key === '(' || token.key === 'CASE') depth++;
    if (token.key === ')' || token.key === 'END') depth--;
  }
  return clauses.map((tokens) => definition.slice(tokens[0]?.start, tokens.at(-1)?.end));
}
