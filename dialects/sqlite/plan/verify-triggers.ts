import type { SqlObject } from '../../../src/model/schema.js';
import { fileNameOf, labelOf, statementOf } from '../../../src/model/sql-object.js';
import { StatementError } from '../../api/connection.js';
import type { Query } from '../../api/sql-objects.js';
import { quote, text } from '../sql/syntax.js';

/** An app may register these on its own connections. And UPDATE OF may name a column that no UPDATE can set. */
const noFault = /no such (function|module|collation)|cannot UPDATE generated column/;

/** SQLite reads a trigger only when it compiles a write that would fire it. EXPLAIN does that, and writes nothing. */
export async function verifyTriggers(query: Query, objects: readonly SqlObject[]): Promise<void> {
  for (const trigger of objects.filter((object) => statementOf(object).kind === 'trigger')) {
    await query(`EXPLAIN ${await writeThatFires(query, trigger)}`).catch((error) => {
      if (!(error instanceof StatementError) || error.reason !== 'refused') throw error;
      if (noFault.test(error.message)) return;
      const message = `with ${labelOf(trigger)} in ${fileNameOf(trigger)}, writes would fail: ${error.message}`;
      throw new StatementError(message, trigger.sql, 'refused', { cause: error });
    });
  }
}

async function writeThatFires(query: Query, trigger: SqlObject): Promise<string> {
  const { rest, on, onSql } = statementOf(trigger);
  const head = rest.slice(
    0,
    rest.findIndex(({ key }) => key === 'ON'),
  );
  const event = head.findIndex(({ key }) => ['INSERT', 'UPDATE', 'DELETE'].includes(key));
  if (head[event]?.key === 'INSERT') return `INSERT INTO ${onSql} DEFAULT VALUES`;
  if (head[event]?.key === 'DELETE') return `DELETE FROM ${onSql}`;

  // Of a trigger that watches a missing column, SQLite says nothing: it never fires.
  const watched = head.slice(event + 2).flatMap((token) => (token.key === ',' ? [] : token.text));
  const all = await query(`SELECT name FROM pragma_table_info(${text(on?.name ?? '')})`);
  const columns = watched.length > 0 ? watched : all.map(({ name }) => quote(String(name)));
  return `UPDATE ${onSql} SET ${columns.map((column) => `${column} = NULL`).join(', ')}`;
}
