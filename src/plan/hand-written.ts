import type { Dialect } from '../../dialects/api/dialect.js';
import type { Step } from '../../dialects/api/plan.js';
import { sqlOf } from '../changelog/undo.js';
import type { Change } from '../diff/change.js';
import { runsOn } from '../model/lookup.js';
import type { HandWrittenSql, ObjectName, Table } from '../model/schema.js';
import { namesIn, wordsOf } from '../sql/names.js';
import { statementsOf } from './statements.js';

const leadingComments = /^(?:\s|--[^\n]*\n|#[^\n]*\n|\/\*(?!M?!)[\s\S]*?\*\/)*/;
const onlyRows = /^(?:INSERT|UPDATE|DELETE|REPLACE|MERGE|WITH|SET)\b/i;
const namesItsSubject = /^(?:CREATE|ALTER|RENAME|SET)\b/i;
const setsNothing = /^(?:INSERT|UPDATE|DELETE|REPLACE|MERGE|CREATE|ALTER|DROP|COMMENT|GRANT|REVOKE)\b/i;

/** The statements of a change that are meant for this engine. */
export function stepsOf(change: Change, dialect: Dialect): Step[] {
  const sql = sqlOf(change);
  return (sql ? statementsOf(sql, dialect) : []).map((text) =>
    dialect.isStandalone(text) ? { sql: text, standalone: true } : { sql: text, rowsOnly: true },
  );
}

/** Whether SQL is skipped only because it names MySQL and this is MariaDB, or the reverse. */
export function namesOnlySibling(sql: HandWrittenSql, { dbms, siblingDbms }: Dialect): boolean {
  return !sql.negative && !runsOn(sql, dbms) && sql.dbms.some((name) => name === siblingDbms);
}

export function maySetSession({ sql }: Step): boolean {
  return !setsNothing.test(sql.replace(leadingComments, ''));
}

export function mayChangeSchema({ sql }: Step): boolean {
  return !onlyRows.test(sql.replace(leadingComments, ''));
}

/** All that might be the name of a table or view, if the statement is of a kind that names whatever it changes. */
export function possibleNamesIn({ sql }: Step): ObjectName[] | undefined {
  if (!namesItsSubject.test(sql.replace(leadingComments, ''))) return undefined;
  return namesIn(sql).map((name) => ({ name }));
}

/** Finds the managed tables to which statements could add something: those that they name. */
export class TableFinder {
  readonly #byLastWord = new Map<string, ObjectName[]>();

  constructor(tables: Iterable<Table>) {
    for (const { name } of tables) {
      const word = wordsOf(name.name.toLowerCase()).at(-1) ?? '';
      const names = this.#byLastWord.get(word) ?? [];
      this.#byLastWord.set(word, names);
      names.push(name);
    }
  }

  namedIn(steps: readonly Step[]): ObjectName[] {
    const words = new Set(['', ...steps.flatMap(({ sql }) => wordsOf(sql.toLowerCase()))]);
    return [...words].flatMap((word) => this.#byLastWord.get(word) ?? []);
  }
}
