import { runsOn } from '../../model/lookup.js';
import type { Dbms, Schema, Script, Table } from '../../model/schema.js';
import { type FileDialect, fileDialects, lexicons, tokensIn } from '../../sql/engine-text.js';
import { splitStatements } from '../../sql/split.js';
import { wordsIn } from './alike.js';
import { Phrase } from './phrase.js';

/** One statement of a `liquibase` entry, on one engine that runs it. */
export interface EntryStatement {
  readonly host: Table;
  readonly script: Script;
  readonly dialect: FileDialect;
  readonly sql: string;
}

export function dbmsOf(dialect: FileDialect): Dbms {
  return dialect === 'postgres' ? 'postgresql' : dialect;
}

/** In the order in which one changeset would run them. */
export function statementsIn({ tables }: Schema): EntryStatement[] {
  return tables.flatMap((host) => host.scripts.flatMap((script) => statementsOf(host, script)));
}

export function statementsOf(host: Table, script: Script): EntryStatement[] {
  return fileDialects
    .filter((dialect) => runsOn(script, dbmsOf(dialect)))
    .flatMap((dialect) =>
      script.statements
        .flatMap((text) => (script.unsplit ? text : splitStatements(text, lexicons[dialect])))
        .map((sql) => ({ host, script, dialect, sql: sql.trim() })),
    );
}

/** An ALTER TABLE with several actions as one statement for each. Any other statement is its own only action. */
export function actionsOf(statement: EntryStatement): EntryStatement[] {
  const { sql, dialect } = statement;
  const phrase = new Phrase(sql, dialect);
  if (!phrase.take('ALTER TABLE ONLY', 'ALTER TABLE') || !phrase.qualifiedName()) return [statement];
  const head = sql.slice(0, sql.lastIndexOf(phrase.text));
  const actions = phrase.items();
  return actions.length > 1 ? actions.map(({ text }) => ({ ...statement, sql: head + text })) : [statement];
}

/** Equal for a statement that has moved to another entry, or is laid out otherwise. */
export function keyOfStatement({ dialect, sql }: EntryStatement): string {
  return `${dialect}\0${wordsIn(tokensIn(sql, dialect), dialect)}`;
}
