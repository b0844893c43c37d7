import { columnWithRole, keyOf } from '../../../src/model/lookup.js';
import type { Table } from '../../../src/model/schema.js';
import { textOf } from '../../../src/sql/clauses.js';
import { tokenize } from '../../../src/sql/tokens.js';
import type { RowCheck } from '../../api/plan.js';
import type { Planning } from '../plan/context.js';
import { lexicon } from '../sql/lexicon.js';
import { qualify, quote } from '../sql/syntax.js';

/**
 * The check of a foreign key looks for the rows `p` that the rows `t` refer to. Citus can do that shard by shard only if
 * the two have the same tenant. Otherwise OFFSET 0 has it collect `p`, and send that to every shard.
 */
export function adaptChecks(checks: readonly RowCheck[], { transition }: Planning): RowCheck[] {
  const sources = new Map(transition.altered.map(({ before, after }) => [keyOf(after.name), before]));
  const adapt = (check: RowCheck): RowCheck => {
    const own = sources.get(keyOf(check.table)) ?? transition.before.table(check.table);
    const isApart = (table: Table): boolean =>
      table.distribution === 'tenant' &&
      (own?.distribution !== 'tenant' || !check.sql.includes(`p.${tenantOf(table)} = t.${tenantOf(own)}`));
    const targets = (transition.after.table(check.table)?.foreignKeys ?? []).flatMap(
      ({ target }) => sources.get(keyOf(target)) ?? transition.before.table(target) ?? [],
    );
    const apart = targets.filter(isApart).map(({ name }) => qualify(name));
    return apart.length > 0 ? { ...check, sql: collecting(check.sql, apart) } : check;
  };
  return checks.map(adapt);
}

function tenantOf(table: Table): string {
  return quote(columnWithRole(table, 'tenant_id')?.name ?? '');
}

function collecting(sql: string, tables: readonly string[]): string {
  const tokens = [...tokenize(sql, lexicon)];
  return tokens.reduceRight((rest, alias, at) => {
    if (alias.text !== 'p' || tokens[at - 1]?.kind !== 'quoted') return rest;
    const name = tokens.slice(tokens[at - 2]?.key === '.' ? at - 3 : at - 1, at);
    const table = textOf(sql, name);
    return tables.includes(table)
      ? `${rest.slice(0, name[0]?.start)}(SELECT * FROM ${table} OFFSET 0) ${rest.slice(alias.start)}`
      : rest;
  }, sql);
}
