import { runsOn } from '../../model/lookup.js';
import type { Dbms, Schema, Script, Table } from '../../model/schema.js';
import { type FileDialect, fileDialects, lexicons, tokensIn } from '../../sql/engine-text.js';
import { splitStatements } from '../../sql/split.js';
import { wordsIn } from './alike.js';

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

/** Equal for a statement that has moved to another entry, or is laid out otherwise. */
export function keyOfStatement({ dialect, sql }: EntryStatement): string {
  return `${dialect}\0${wordsIn(tokensIn(sql, dialect), dialect)}`;
}
