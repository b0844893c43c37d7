import type { Located } from '../../proto/declarations.js';
import { type Expression, placeholdersIn, withColumnsRenamed } from '../../sql/expression.js';
import { lexiconFor, tokenize } from '../../sql/tokens.js';
import type { StoredField } from '../entity.js';
import type { ModelReport } from '../report.js';
import { type EntityFields, fieldsNamed } from './field-lookup.js';

export interface ResolvedExpression {
  readonly sql: Expression;
  readonly fields: readonly StoredField[];
}

/** Turns each `{field}` into its `{COLUMN}`. */
export function resolveExpression(
  written: Located,
  entity: EntityFields,
  report: ModelReport,
): ResolvedExpression | undefined {
  if (!isSelfContained(written, report)) return undefined;
  const { value, place } = written;
  const named = new Map<string, StoredField>();
  for (const { name } of placeholdersIn(value)) {
    const parts = fieldsNamed({ value: name, place }, entity, report);
    if (!parts[0]) return undefined;
    if (parts.length > 1) {
      const hint = `write ${parts.map((part) => `{${part.name}}`).join(' or ')}`;
      return report.error(place, `${name} refers to a composite key, so it is not one column`, hint);
    }
    named.set(name, parts[0]);
  }
  const sql = withColumnsRenamed(value.trim(), (name) => named.get(name)?.column.name ?? name);
  return { sql, fields: [...new Set(named.values())] };
}

/** SQL from a proto goes inside a statement, so it must not end that statement or run on into the rest of it. */
export function isSelfContained({ value, place }: Located, report: ModelReport): boolean {
  const flaw = flawIn(value);
  if (flaw) report.error(place, `${JSON.stringify(value)} ${flaw}`);
  return flaw === undefined;
}

const closers = new Map([
  ['(', ')'],
  ['[', ']'],
]);

function flawIn(sql: string): string | undefined {
  if (sql.includes('\0')) return 'holds a NUL character';
  // An open quote or comment swallows the mark that is put after it.
  const tokens = [...tokenize(`${sql}\n;`, lexiconFor(sql))];
  if (tokens.pop()?.start !== sql.length + 1) return 'has a quote or comment that is never closed';
  if (tokens.length === 0) return 'holds no SQL';

  const braces = new Set(placeholdersIn(sql).flatMap(({ start, end }) => [start, end - 1]));
  const open: string[] = [];
  for (const { key, start } of tokens) {
    if (key === ';') return 'has a ";", which would end the statement';
    if (key === ',' && open.length === 0) return 'has a "," outside parentheses, so it is more than one item';
    if ((key === '{' || key === '}') && !braces.has(start)) return `has a "${key}" that is not part of a {field}`;
    if (closers.has(key)) open.push(key);
    else if ((key === ')' || key === ']') && closers.get(open.pop() ?? '') !== key)
      return `has a "${key}" that closes nothing`;
  }
  return open[0] && `has a "${open[0]}" that is never closed`;
}
