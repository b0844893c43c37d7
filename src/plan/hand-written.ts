import type { Dialect } from '../../dialects/api/dialect.js';
import type { Step } from '../../dialects/api/plan.js';
import { sqlOf } from '../changelog/undo.js';
import type { Change } from '../diff/change.js';
import { groupBy } from '../group-by.js';
import { runsOn } from '../model/lookup.js';
import type { HandWrittenSql, ObjectName, Table } from '../model/schema.js';
import { wordsOf } from '../sql/names.js';
import { tokenize } from '../sql/tokens.js';

const dml = ['INSERT', 'UPDATE', 'DELETE', 'REPLACE', 'MERGE'];
const leavesSchema = new Set([...dml, 'WITH', 'SET']);
const leavesSession = new Set([...dml, 'CREATE', 'ALTER', 'DROP', 'COMMENT', 'GRANT', 'REVOKE']);
const namesItsSubject = new Set(['CREATE', 'ALTER', 'RENAME', 'SET']);

/** The statements that hand-written SQL sends to one engine: none, if it is for others. */
export function statementsOf(sql: HandWrittenSql, dialect: Dialect): string[] {
  if (!runsOn(sql, dialect.dbms)) return [];
  if (!sql.unsplit) return sql.statements.flatMap((text) => dialect.splitStatements(text));
  return sql.statements.map((text) => text.trim()).filter((text) => text !== '');
}

/** The hand-written statements of a change, as steps. */
export function stepsOf(change: Change, dialect: Dialect): Step[] {
  const sql = sqlOf(change);
  return (sql ? statementsOf(sql, dialect) : []).map((text) => stepOf(text, dialect));
}

export function stepOf(sql: string, dialect: Dialect): Step {
  return dialect.isStandalone(sql) ? { sql, standalone: true } : { sql, rowsOnly: true };
}

/** Whether SQL is skipped only because it names MySQL and this is MariaDB, or the reverse. */
export function namesOnlySibling(sql: HandWrittenSql, { dbms, siblingDbms }: Dialect): boolean {
  return !sql.negative && !runsOn(sql, dbms) && sql.dbms.some((name) => name === siblingDbms);
}

export function maySetSession({ sql }: Step): boolean {
  return !leavesSession.has(firstKeyword(sql));
}

export function mayChangeSchema({ sql }: Step): boolean {
  return !leavesSchema.has(firstKeyword(sql));
}

/** All that might be the name of a table or view, if the statement is of a kind that names whatever it changes. */
export function possibleNamesIn({ sql }: Step): ObjectName[] | undefined {
  if (!namesItsSubject.has(firstKeyword(sql))) return undefined;
  // Not by the tokenizer: the ledger stores a digest of these tables, so every release must pick the same ones.
  const quoted = [...sql.matchAll(/'[^']*'|`((?:[^`]|``)+)`|"((?:[^"]|"")+)"/g)].flatMap(
    ([, backticked, plain]) => backticked?.replaceAll('``', '`') ?? plain?.replaceAll('""', '"') ?? [],
  );
  return [...new Set([...wordsOf(sql), ...quoted])].map((name) => ({ name }));
}

/** Skips the comments of any engine. MySQL's need a space after `--`, and no statement starts with a minus. */
function firstKeyword(sql: string): string {
  const [onMysql] = tokenize(sql, { hashComments: true });
  const [first] = onMysql?.key === '-' ? tokenize(sql, {}) : [onMysql];
  return first?.key ?? '';
}

/** Finds the managed tables to which statements could add something: those that they name. */
export function tableFinder(tables: Iterable<Table>): (steps: readonly Step[]) => ObjectName[] {
  const byLastWord = groupBy(tables, ({ name }) => wordsOf(name.name.toLowerCase()).at(-1) ?? '');
  return (steps) => {
    const words = new Set(['', ...steps.flatMap(({ sql }) => wordsOf(sql.toLowerCase()))]);
    return [...words].flatMap((word) => byLastWord.get(word) ?? []).map(({ name }) => name);
  };
}
