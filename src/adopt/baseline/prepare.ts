import type { Connection } from '../../../dialects/api/connection.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import { diffSchemas } from '../../diff/diff.js';
import { segmentsOf } from '../../diff/transition/segments.js';
import { type Diagnostic, throwIfErrors } from '../../errors.js';
import { displayName, linkToPrimary } from '../../model/lookup.js';
import { emptySchema, type Table } from '../../model/schema.js';
import { unmarked } from '../../model/stored-names.js';
import { planOffline } from '../../plan/offline.js';

/** Starts the counters of TABLE keys above the keys that are there, as a migration to that strategy would. */
export async function startCounters(connection: Connection, tables: readonly Table[]): Promise<void> {
  const counted = tables.flatMap((table): Table | [] => {
    const columns = table.columns.filter(({ generated }) => generated?.strategy === 'table');
    if (columns.length === 0) return [];
    const primaryKey = columns.map(({ name }) => name);
    return { name: table.name, columns, primaryKey, indexes: [], foreignKeys: [], scripts: [] };
  });
  if (counted.length === 0) return;

  const uncounted = counted.map((table) => ({
    ...table,
    columns: table.columns.map(({ generated, ...rest }) => rest),
  }));
  const before = { tables: uncounted, views: [] };
  const draft = new SchemaDraft();
  draft.applyAll(diffSchemas(emptySchema, before).changes);
  const segments = segmentsOf(draft, diffSchemas(before, { tables: counted, views: [] }).changes);
  await connection.execute(planOffline(segments, connection.dialect, false).statements);
}

/** Repositories update a secondary table's row in place, so each primary row must have one. */
export async function requireSecondaryRows(connection: Connection, tables: readonly Table[]): Promise<void> {
  const { qualify, quote } = connection.dialect.sql;
  const problems: Diagnostic[] = [];
  for (const table of tables) {
    const link = linkToPrimary(table);
    if (!link) continue;
    const key = link.columns.map(quote);
    const match = key.map((column) => `s.${column} = p.${column}`).join(' AND ');
    const withoutRow = `FROM ${qualify(link.target)} p WHERE NOT EXISTS (SELECT 1 FROM ${qualify(table.name)} s WHERE ${match})`;
    const [row] = await connection.query(`SELECT COUNT(*) AS count ${withoutRow}`);
    if (Number(row?.count) === 0) continue;
    problems.push({
      severity: 'error',
      message: unmarked(
        `secondary table ${displayName(table.name)} has no row for ${row?.count} of the rows of ${displayName(link.target)}`,
      ),
      hint: `add them: INSERT INTO ${qualify(table.name)} (${key.join(', ')}) SELECT ${key.join(', ')} ${withoutRow}`,
    });
  }
  throwIfErrors(problems);
}
