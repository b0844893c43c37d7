import type { Table } from '../../../src/model/schema.js';
import type { UnmanagedPart } from '../../api/catalog.js';
import type { RowCheck } from '../../api/plan.js';
import { exceptDeclared, type SuspectTrigger, triggerCheck } from '../../shared/row-checks/triggers.js';
import { recodes } from '../../shared/sql/new-value.js';
import { foldName, text } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { Planning } from './context.js';

/** The SQLSTATE by which a trigger skips a row, on the versions of MariaDB that allow it. */
const skipsRow = '02TRG';

/**
 * Only a BEFORE UPDATE trigger that names a column can change what an UPDATE stores in it. Batches commit as they go,
 * and two values may swap, so the result could not be verified afterwards: such a trigger is refused first.
 */
export function triggerChecks({ edit, kept }: AlterPlan, planning: Planning): RowCheck[] {
  return kept
    .filter((pair) => pair.rewrite === 'update' && recodes(pair))
    .flatMap((pair) =>
      suspects(edit.before, pair.before.name, planning).map((trigger) =>
        triggerCheck(edit, pair, trigger, planning.dialect),
      ),
    );
}

function suspects(table: Table, column: string, { catalog, online, transition, dialect }: Planning): SuspectTrigger[] {
  if (catalog) {
    const actual = catalog.table(table.name);
    const hint = 'grant the migrating user TRIGGER on the database';
    if (actual?.options?.hidesTriggers) return [{ label: 'a trigger that this user may not see', hint }];
    const triggers = actual?.extras.filter((part) => canKeep(part, column)) ?? [];
    return triggers.map(({ name, create }) => ({ label: `trigger ${name}`, ...(create.length === 0 && { hint }) }));
  }
  // An online plan without a catalog is only looked at. An exported one runs, and must ask the server.
  if (online) return [];
  const { schema, name } = foldName(table.name);
  const lacks = (word: string): string => `LOCATE(LOWER(${text(word)}), LOWER(ACTION_STATEMENT)) = 0`;
  const where = [
    `EVENT_OBJECT_SCHEMA = ${schema === undefined ? 'DATABASE()' : text(schema)}`,
    `EVENT_OBJECT_TABLE = ${text(name)}`,
    "ACTION_TIMING = 'BEFORE' AND EVENT_MANIPULATION = 'UPDATE'",
    `(${lacks(column)} AND ${lacks(skipsRow)}) IS NOT TRUE`,
  ];
  const exists = `EXISTS (SELECT 1 FROM information_schema.TRIGGERS WHERE ${where.join(' AND ')}${exceptDeclared('TRIGGER_NAME', transition, dialect)})`;
  return [{ label: 'a BEFORE UPDATE trigger', exists }];
}

function canKeep({ kind, columns = [], create }: UnmanagedPart, column: string): boolean {
  if (kind !== 'trigger') return false;
  if (create.length === 0) return true;
  const namesColumn = columns.some((name) => name.toLowerCase() === column.toLowerCase());
  return create.some((sql) => sql.includes(' BEFORE UPDATE ON ') && (namesColumn || sql.includes(skipsRow)));
}
