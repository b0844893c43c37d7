import type { TableEdit } from '../../../../src/diff/transition/transition.js';
import { type Diagnostic, throwIfErrors } from '../../../../src/errors.js';
import { columnOf, displayName, sameName } from '../../../../src/model/lookup.js';
import { keyColumnsOf } from '../../../../src/model/parts.js';
import type { Table } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { quote, quoteAll } from '../../sql/syntax.js';
import type { Planning } from '../context.js';
import { type AlterWork, unlessBlocking } from '../cost.js';
import { type AlterClause, hasColumn, hasIndex } from '../steps.js';

/** The invisible key that MySQL adds under sql_generate_invisible_primary_key. */
const generatedKey = 'my_row_id';

/** Exchanges the key in one statement, so that a server which requires one never sees the table without. */
export function primaryKeyClauses({ before, after }: TableEdit, planning: Planning): AlterClause[] {
  const { variant } = planning;
  const [had, has] = [before.primaryKey.length > 0, after.primaryKey.length > 0];
  const work: AlterWork = has ? unlessBlocking('rebuild', before, variant) : 'copy';
  const exists = hasIndex(after.name, 'PRIMARY');
  const drop: AlterClause = { sql: 'DROP PRIMARY KEY', work };
  const add: AlterClause = { sql: `ADD PRIMARY KEY (${quoteAll(after.primaryKey)})`, work };
  const isGenerated = hasColumn(after.name, generatedKey);

  if (had && has) return [drop, add];
  if (has && hasGeneratedKey(before, planning)) {
    return [drop, { sql: `DROP COLUMN ${quote(generatedKey)}`, work: 'copy', doneIf: `NOT ${isGenerated}` }, add];
  }
  if (has) return [{ ...add, doneIf: exists }];
  if (!had) return [];
  if (!variant.generatesPrimaryKey) return [{ ...drop, doneIf: `NOT ${exists}` }];
  // The server generates a key only in CREATE TABLE. This is the same one, so the table equals a new one.
  const sql = `ADD COLUMN ${quote(generatedKey)} BIGINT UNSIGNED NOT NULL AUTO_INCREMENT INVISIBLE PRIMARY KEY FIRST`;
  return [drop, { sql, work, doneIf: isGenerated }];
}

/** Refuses, before anything has changed, a plan with a statement that the server would refuse for want of a key. */
export function refuseKeylessTables(steps: readonly Step[], planning: Planning): void {
  const { transition, variant } = planning;
  const { primaryKeySetting, generatesPrimaryKey, takesUniqueKeyAsPrimary } = variant;
  if (!primaryKeySetting) return;
  const isKeyless = (table: Table): boolean =>
    table.primaryKey.length === 0 && !(takesUniqueKeyAsPrimary && hasRequiredUniqueKey(table));
  const refusal = ({ name }: Table, problem: string, hint: string): Diagnostic => ({
    severity: 'error',
    message: `table ${displayName(name)} ${problem}, and this server has ${primaryKeySetting} on`,
    hint,
  });
  const orSetting = `or turn ${primaryKeySetting} off`;
  const rewriteHint = `give the entity a key (the IDENTIFIABLE wire, or "id: true" on a field), delete the changelog file that has not run, and run "hope-db diff --write NAME" again; ${orSetting}`;

  const staysKeyless = ({ before, after }: TableEdit): boolean => {
    if (!isKeyless(before) || hasGeneratedKey(before, planning)) return false;
    const alters = steps.filter(
      ({ sql, subject }) => subject && sameName(subject, after.name) && sql.startsWith('ALTER TABLE'),
    );
    const keyClause = takesUniqueKeyAsPrimary && !isKeyless(after) ? /ADD (PRIMARY|UNIQUE) KEY/ : /ADD PRIMARY KEY/;
    return alters[0] !== undefined && !keyClause.test(alters[0].sql);
  };
  const keyless = [
    ...transition.created.map(({ table }) => table).filter(isKeyless),
    ...transition.altered
      .filter(({ before, after }) => isKeyless(after) && !isKeyless(before))
      .map(({ after }) => after),
  ];
  throwIfErrors([
    ...(generatesPrimaryKey ? [] : keyless).map((table) => refusal(table, 'would have no primary key', rewriteHint)),
    ...transition.altered
      .filter(staysKeyless)
      .map(({ after }) =>
        refusal(
          after,
          'would be altered while it has no primary key',
          `delete the changelog file that has not run, and give the entity a key in a file of its own before any other change; ${orSetting}`,
        ),
      ),
  ]);
}

function hasRequiredUniqueKey(table: Table): boolean {
  return table.indexes.some(
    (index) =>
      index.kind !== 'index' &&
      !index.amongLive &&
      keyColumnsOf(index)?.every((name) => !columnOf(table, name).nullable),
  );
}

function hasGeneratedKey(table: Table, { catalog, variant }: Planning): boolean {
  const actual = catalog?.table(table.name);
  return actual ? actual.options?.generatedKey !== undefined : variant.generatesPrimaryKey;
}
