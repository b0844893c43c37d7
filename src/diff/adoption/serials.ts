import { definitionOf } from '../../model/column.js';
import type { Schema } from '../../model/schema.js';
import { objectsIn, statementOf } from '../../model/sql-object.js';
import type { MadeChange } from '../change.js';
import type { ColumnMatch } from '../match/columns.js';
import type { Pair } from '../transition/transition.js';
import { objectsAlike } from './alike.js';
import { named } from './effect.js';
import type { EntryStatement } from './entries.js';

/** A `serial` that is declared as what PostgreSQL made of it: a default, and a sequence in a SQL file. */
export interface SpelledOutSerial {
  readonly changes: readonly MadeChange[];
  /** Whether a new statement only ties the sequence to its column, as `serial` did. */
  hasDone(statement: EntryStatement): boolean;
}

export function spelledOutSerials(schemas: Pair<Schema>, matches: readonly ColumnMatch[]): SpelledOutSerial[] {
  const added = objectsIn(schemas.after.objects ?? [], 'postgres').filter(
    (object) => statementOf(object).kind === 'sequence' && !named(schemas.before.objects ?? [], object.name),
  );
  return matches.flatMap(({ before: { table, column }, after }): SpelledOutSerial | [] => {
    const name = `${table.name.name}_${column.name}_seq`.toLowerCase();
    const file = added.find((object) => statementOf(object).name.name.toLowerCase() === name);
    const [definition, wanted] = [file && definitionOf(column), after.column.default];
    if (!file || !definition?.serial || definition.clauses.some(({ kind }) => kind !== 'notNull')) return [];
    if (wanted?.kind !== 'sql' || !/^nextval\('[^']+'(::regclass)?\)$/i.test(wanted.sql)) return [];
    if (!wanted.sql.toLowerCase().includes(name)) return [];

    const type = /big|8/i.test(definition.type) ? 'bigint' : /small|2/i.test(definition.type) ? 'smallint' : 'integer';
    const made = {
      ...file,
      sql: `CREATE SEQUENCE ${statementOf(file).nameSql}${type === 'bigint' ? '' : ` AS ${type}`}`,
    };
    const patch = {
      from: { definition: column.definition },
      to: { definition: `${type} NOT NULL DEFAULT ${wanted.sql}` },
    };
    const ownership = `alter sequence ${name} owned by ${table.name.name}.${column.name}`.toLowerCase();
    return {
      changes: [
        { kind: 'createObject', object: objectsAlike(made, file) ? file : made },
        { kind: 'modifyColumn', table: table.name, column: column.name, ...patch },
      ],
      hasDone: ({ dialect, sql }) => dialect === 'postgres' && sql.replaceAll('"', '').toLowerCase() === ownership,
    };
  });
}
