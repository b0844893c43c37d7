import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Change, SchemaChange } from '../../diff/change.js';
import { keyOf } from '../../model/lookup.js';
import type { ObjectName, Schema, SqlObject } from '../../model/schema.js';
import { objectsOn, statementOf } from '../../model/sql-object.js';
import { mayChangeSchema, stepsOf } from '../../plan/hand-written.js';
import { namesIn } from '../../sql/names.js';

export type PartCreation = Extract<SchemaChange, { kind: 'createIndex' | 'addForeignKey' | 'addCheck' }>;

/** A change that makes something under a name. */
export type Creation =
  PartCreation | Extract<SchemaChange, { kind: 'createTable' | 'addColumn' | 'createView' | 'createObject' }>;

export function partOf(change: PartCreation) {
  if (change.kind === 'createIndex') return { kind: 'index', part: change.index } as const;
  if (change.kind === 'addCheck') return { kind: 'check', part: change.check } as const;
  return { kind: 'foreignKey', part: change.foreignKey } as const;
}

/** What a thing is known by, in any letter case. Tables, views and objects share their names. */
export function nameKey(name: ObjectName, ...within: string[]): string {
  return [keyOf(name), ...within].join('\0').toLowerCase();
}

export function objectKey(object: SqlObject): string {
  const { name, on } = statementOf(object);
  return on ? nameKey(on, 'object', name.name) : nameKey(name);
}

/** The table, view or object whose name a change gives up. */
function leavingIn(change: Change): { readonly key: string; readonly name: string } | undefined {
  const named = (name: ObjectName) => ({ key: nameKey(name), name: name.name });
  if (change.kind === 'dropTable') return named(change.table.name);
  if (change.kind === 'renameTable') return named(change.from);
  if (change.kind === 'dropView') return named(change.view.name);
  if (change.kind !== 'dropObject') return undefined;
  return { key: objectKey(change.object), name: statementOf(change.object).name.name };
}

function expectsToFind(object: SqlObject): boolean {
  return statementOf(object).kind === 'extension' && /\bIF\s+NOT\s+EXISTS\b/i.test(object.sql);
}

/**
 * Follows a run's changes, to tell those that make something under a name which hope-db has no account of. Whatever
 * has such a name before the run would be in the way.
 */
export class Candidates {
  readonly #taken = new Set<string>();
  /** Words of hand-written DDL, which may free any name that it mentions. */
  readonly #mentioned = new Set<string>();
  /** Tables that are not, or not yet, what the database has under their name. */
  readonly #replaced = new Set<string>();
  readonly #disturbed = new Set<string>();
  /** The bare names that the run takes from what is managed. An engine may store `ITEM` and `app.ITEM` as one. */
  readonly #givenUp = new Set<string>();

  constructor(
    schema: Schema,
    changes: readonly Change[],
    private readonly dialect: Dialect,
  ) {
    for (const { name } of [...schema.tables, ...schema.views]) this.#taken.add(nameKey(name));
    for (const object of objectsOn(schema.objects ?? [], dialect.dbms)) this.#taken.add(objectKey(object));
    for (const change of changes) {
      const leaving = leavingIn(change);
      if (leaving && this.#taken.has(leaving.key)) this.#givenUp.add(leaving.name.toLowerCase());
    }
  }

  /** Whether the change is one to look for. Parts of the first Schema are told apart later, by the catalog. */
  follow(change: Change): change is Creation {
    switch (change.kind) {
      case 'createTable':
        return this.#takeTable(change.table.name);
      case 'createView':
        return this.#takeWhole(nameKey(change.view.name), change.view.name.name);
      case 'createObject':
        // An extension is made with IF NOT EXISTS, if its file expects to find one.
        return (
          objectsOn([change.object], this.dialect.dbms).length > 0 &&
          !expectsToFind(change.object) &&
          this.#takeWhole(objectKey(change.object), statementOf(change.object).name.name)
        );
      case 'addColumn':
        return this.#takeOn(change.table, 'column', change.column.name);
      case 'createIndex':
      case 'addForeignKey':
      case 'addCheck': {
        const { kind, part } = partOf(change);
        const isMade = 'dbms' in part && part.dbms ? part.dbms.includes(this.dialect.dbms) : true;
        return isMade && this.#takeOn(change.table, kind, part.name);
      }
      default:
        this.#note(change);
        return false;
    }
  }

  /** Whether the changes so far drop the column or give its name to another. */
  isDisturbed(table: ObjectName, column: string): boolean {
    return this.#disturbed.has(nameKey(table, column));
  }

  #note(change: Change): void {
    const disturb = (table: ObjectName, ...columns: string[]): void => {
      for (const column of columns) this.#disturbed.add(nameKey(table, column));
    };
    if (change.kind === 'dropTable') this.#replaced.add(nameKey(change.table.name));
    else if (change.kind === 'renameTable') {
      this.#taken.add(nameKey(change.to));
      this.#replaced.add(nameKey(change.to));
    } else if (change.kind === 'dropColumn') disturb(change.table, change.column.name);
    else if (change.kind === 'renameColumn') disturb(change.table, change.from, change.to);
    else if (change.kind === 'moveColumn') disturb(change.to, change.column);
    else if (change.kind === 'adopt' && change.dbms.includes(this.dialect.dbms)) {
      // The changelog accounts for what `liquibase` entries made.
      for (const made of change.changes) this.follow(made);
    }
    for (const { sql } of stepsOf(change, this.dialect).filter(mayChangeSchema)) {
      for (const word of namesIn(sql)) this.#mentioned.add(word.toLowerCase());
    }
  }

  #takeTable(name: ObjectName): boolean {
    const isNew = this.#takeWhole(nameKey(name), name.name);
    if (!isNew) this.#replaced.add(nameKey(name));
    return isNew;
  }

  #takeWhole(key: string, name: string): boolean {
    return this.#take(key, name) && !this.#givenUp.has(name.toLowerCase());
  }

  #takeOn(table: ObjectName, kind: string, name: string): boolean {
    return this.#take(nameKey(table, kind, name), name) && !this.#replaced.has(nameKey(table));
  }

  #take(key: string, word: string): boolean {
    const isNew = !this.#taken.has(key) && !this.#mentioned.has(word.toLowerCase());
    this.#taken.add(key);
    return isNew;
  }
}
