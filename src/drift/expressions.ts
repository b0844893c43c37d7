import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import { formatType } from '../model/column-type.js';
import { valueExpressionOf } from '../model/expressions.js';
import { columnOf } from '../model/lookup.js';
import { keysOf } from '../model/parts.js';
import type { Column, Index, Table } from '../model/schema.js';
import { columnsIn, type Expression, withoutOuterParentheses } from '../sql/expression.js';
import { shapeOfExpression } from '../sql/expression-shape.js';
import { formatIndexKey } from '../sql/index-key.js';
import type { Difference } from './difference.js';
import { digestOf } from './digest.js';
import type { ObservedExpression } from './observations.js';

// Engines rewrite expressions, so the ledger notes what the engine made of each. The note is filed under a digest of
// the expression and the types that it works on. It has no names, and so outlives every rename.

interface DeclaredExpression extends Pick<Difference, 'kind' | 'name' | 'attribute'> {
  readonly text: Expression;
  /** For a default or a computation, the column that takes its value. */
  readonly target?: Column;
  /** Undefined where the whole thing is missing, which `compareTable` reports. */
  readonly textIn: (catalog: CatalogLookup) => Expression | undefined;
}

function comparedIn(table: Table): DeclaredExpression[] {
  const checks = (table.checks ?? []).map(
    (check): DeclaredExpression => ({
      kind: 'check',
      name: check.name,
      attribute: 'condition',
      text: check.sql,
      textIn: (catalog) => catalog.checks(table, check)[0]?.sql,
    }),
  );
  const indexes = table.indexes
    .filter(({ keys }) => keys)
    .map(
      (index): DeclaredExpression => ({
        kind: 'index',
        name: index.name,
        attribute: 'keys',
        text: keysText(index),
        textIn: (catalog) => catalog.indexes(table, index).map(keysText)[0],
      }),
    );
  const values = table.columns.flatMap((target): DeclaredExpression | [] => {
    const [{ name, computed }, text] = [target, valueExpressionOf(target)];
    const textIn = (catalog: CatalogLookup): Expression | undefined => {
      const actual = catalog.column(table.name, name);
      if (computed) return actual?.computed?.sql;
      if (actual?.default?.kind === 'now') return 'the current time in UTC';
      // The engine may have made a literal of it, or it may be gone.
      return (
        actual && (valueExpressionOf(actual) ?? (actual.default ? Object.values(actual.default).join(' ') : 'NULL'))
      );
    };
    if (text === undefined) return [];
    return { kind: 'column', name, attribute: computed ? 'computation' : 'default', text, target, textIn };
  });
  return [...checks, ...indexes, ...values];
}

export function keysText(index: Index): Expression {
  const where = index.where === undefined ? '' : ` WHERE ${withoutOuterParentheses(index.where)}`;
  return `(${keysOf(index).map(formatIndexKey).join(', ')})${where}`;
}

function shapeOf(text: Expression, declared: DeclaredExpression): string {
  return shapeOfExpression(withoutOuterParentheses(text), columnsIn(declared.text));
}

function declaredDigest(declared: DeclaredExpression, table: Table): string {
  const columns = [...columnsIn(declared.text).map((name) => columnOf(table, name)), declared.target ?? []].flat();
  const types = columns.map((column) => [formatType(column.type), column.enum?.native, column.collation]);
  return digestOf([declared.attribute, shapeOf(declared.text, declared), types]);
}

/** The digests under which a table's expressions are noted. */
export function expressionDigests(table: Table): string[] {
  return comparedIn(table).map((declared) => declaredDigest(declared, table));
}

export function observeExpressions(table: Table, catalog: CatalogLookup): ObservedExpression[] {
  return comparedIn(table).flatMap((declared) => {
    const actual = declared.textIn(catalog);
    if (actual === undefined) return [];
    return { declared: declaredDigest(declared, table), actual: digestOf(shapeOf(actual, declared)) };
  });
}

/**
 * The expressions that are neither as declared nor as the engine was seen to rewrite them. Where it was never seen,
 * as before `baseline`, one on the same columns may well mean the same, and so the difference counts as harmless.
 */
export function compareExpressions(
  table: Table,
  catalog: CatalogLookup,
  observed: ReadonlyMap<string, readonly ObservedExpression[]> = new Map(),
): Difference[] {
  return comparedIn(table).flatMap((declared): Difference | [] => {
    const { kind, name, attribute, text: expected } = declared;
    const actual = declared.textIn(catalog);
    if (actual === undefined) return [];
    const [shape, seen] = [shapeOf(actual, declared), observed.get(declaredDigest(declared, table))];
    if (shape === shapeOf(expected, declared) || seen?.some((one) => one.actual === digestOf(shape))) return [];
    const mayBeSame = !seen && actual !== 'NULL' && columnSet(actual) === columnSet(expected);
    const difference = { table: table.name, kind, name, problem: 'changed', attribute, expected, actual } as const;
    return mayBeSame ? { ...difference, harmless: true } : difference;
  });
}

function columnSet(text: Expression): string {
  return columnsIn(text)
    .map((name) => name.toLowerCase())
    .sort()
    .join('\0');
}
