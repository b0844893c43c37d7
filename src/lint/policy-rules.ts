import { isOn } from '../../dialects/shared/plan/sql-objects.js';
import type { Model } from '../model/entity.js';
import { displayName } from '../model/lookup.js';
import type { SqlObject, Table } from '../model/schema.js';
import { fileNameOf, labelOf, statementOf } from '../model/sql-object.js';
import type { LintViolation } from './rules.js';

/** For the policies in SQL files. PostgreSQL accepts both mistakes without a word. */
export function policyViolations(model: Model): LintViolation[] {
  const policies = (model.schema.objects ?? []).filter((object) => statementOf(object).kind === 'policy');
  return policies.flatMap((policy) => {
    const table = model.schema.tables.find((it) => isOn(policy, it.name));
    // At the entity, where a hope-db-ignore comment can stand.
    const place = table && model.placeOf(table.name);
    const violation = table && (table.rowLevelSecurity ? widensTenant(policy, table) : withoutEffect(policy, table));
    return violation && place ? { ...violation, place, table: table.name } : [];
  });
}

type PolicyViolation = Omit<LintViolation, 'place' | 'table'>;

function widensTenant(policy: SqlObject, { name }: Table): PolicyViolation | undefined {
  const { rest } = statementOf(policy);
  if (rest.some(({ key }, at) => key === 'RESTRICTIVE' && rest[at - 1]?.key === 'AS')) return undefined;
  return {
    rule: 'policy-spans-tenants',
    message: `${labelOf(policy)} in ${fileNameOf(policy)} is permissive, so each row of ${displayName(name)} that passes it is open to every tenant`,
    hint: "write AS RESTRICTIVE to narrow a tenant's rows",
  };
}

function withoutEffect(policy: SqlObject, { name, scripts }: Table): PolicyViolation | undefined {
  const enables = (sql: string): boolean => /\bENABLE\s+ROW\s+LEVEL\s+SECURITY\b/i.test(sql);
  if (scripts.some(({ statements }) => statements.some(enables))) return undefined;
  return {
    rule: 'policy-without-effect',
    message: `${labelOf(policy)} in ${fileNameOf(policy)} hides nothing, since ${displayName(name)} has no row-level security`,
    hint: `give the entity a liquibase entry with ALTER TABLE ${statementOf(policy).onSql} ENABLE ROW LEVEL SECURITY`,
  };
}
