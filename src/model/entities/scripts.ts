import type { LiquibaseOption } from '../../proto/declarations.js';
import { formatPlace, type ModelReport } from '../report.js';
import type { Script } from '../schema.js';
import { dbmsList } from './parts/wanted.js';

export function resolveScripts(entries: readonly LiquibaseOption[], report: ModelReport): Script[] {
  const byVersion = new Map<number, LiquibaseOption>();
  const scripts = entries.map((entry): Script => {
    const { comment, negative } = entry;
    const version = entry.version?.value ?? 0;
    const earlier = byVersion.get(version);
    byVersion.set(version, entry);
    if (earlier) {
      const message = `liquibase version ${version} is already used at ${formatPlace(earlier.place)}`;
      report.error(entry.version?.place ?? entry.place, message, 'give each entry a version of its own');
    }
    const statements = entry.sql.filter((statement) => statement.trim() !== '');
    if (statements.length === 0) report.error(entry.place, `liquibase version ${version} has no sql`);

    const dbms = dbmsList(entry.dbms);
    return { version, statements, dbms, ...(negative && dbms.length > 0 && { negative }), ...(comment && { comment }) };
  });
  return scripts.sort((a, b) => a.version - b.version);
}
