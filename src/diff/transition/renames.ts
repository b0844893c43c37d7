import { findColumn, keyOf } from '../../model/lookup.js';
import type { Column, ObjectName, Table } from '../../model/schema.js';
import type { SchemaChange } from '../change.js';
import type { SchemaIndex } from './transition.js';

/** The column, as it was at the start, whose values a column holds. */
export interface Origin {
  readonly table: Table;
  readonly column: Column;
  readonly guessed?: true;
}

interface TableHistory {
  readonly name: ObjectName;
  readonly before: Table | undefined;
  /** By present name, for the columns that changes have touched. A new column has no origin. */
  readonly columns: Map<string, Origin | undefined>;
}

/** Follows tables and columns through a run of changes, to say what each was at the start. */
export class Renames {
  readonly #before: SchemaIndex;
  readonly #histories = new Map<string, TableHistory>();
  /** Tables from the start that are gone, as they were then. */
  readonly dropped: Table[] = [];

  constructor(before: SchemaIndex) {
    this.#before = before;
  }

  /** The present names of the tables that changes have touched. */
  touched(): ObjectName[] {
    return [...this.#histories.values()].map((history) => history.name);
  }

  /** What a table that exists now was at the start. */
  tableBefore(name: ObjectName): Table | undefined {
    const history = this.#histories.get(keyOf(name));
    return history ? history.before : this.#before.table(name);
  }

  originOf(name: ObjectName, columnName: string): Origin | undefined {
    const columns = this.#histories.get(keyOf(name))?.columns;
    if (columns?.has(columnName)) return columns.get(columnName);
    const table = this.tableBefore(name);
    const column = table && findColumn(table, columnName);
    return table && column && { table, column };
  }

  follow(change: SchemaChange): void {
    switch (change.kind) {
      case 'createView':
      case 'dropView':
      case 'createObject':
      case 'dropObject':
      case 'replaceObject':
      case 'adopt':
      case 'disown':
      case 'reviseScript':
      case 'fillColumn':
        break;
      case 'createTable':
        this.#histories.set(keyOf(change.table.name), {
          name: change.table.name,
          before: undefined,
          columns: new Map(),
        });
        break;
      case 'dropTable': {
        const { before } = this.#take(change.table.name);
        if (before) this.dropped.push(before);
        break;
      }
      case 'renameTable':
        this.#histories.set(keyOf(change.to), { ...this.#take(change.from), name: change.to });
        break;
      case 'addColumn':
        this.#history(change.table).columns.set(change.column.name, undefined);
        break;
      case 'renameColumn': {
        const origin = this.originOf(change.table, change.from);
        const guess = change.guessed && { guessed: change.guessed };
        this.#history(change.table).columns.set(change.to, origin && { ...origin, ...guess });
        break;
      }
      case 'moveColumn':
        this.#history(change.from);
        this.#history(change.to).columns.set(change.column, this.originOf(change.from, change.column));
        break;
      case 'modifyTable':
      case 'dropColumn':
      case 'modifyColumn':
      case 'modifyPrimaryKey':
      case 'createIndex':
      case 'dropIndex':
      case 'addForeignKey':
      case 'dropForeignKey':
      case 'addCheck':
      case 'dropCheck':
        this.#history(change.table);
        break;
      default:
        change satisfies never;
    }
  }

  #history(name: ObjectName): TableHistory {
    const history = this.#histories.get(keyOf(name)) ?? { name, before: this.#before.table(name), columns: new Map() };
    this.#histories.set(keyOf(name), history);
    return history;
  }

  #take(name: ObjectName): TableHistory {
    const history = this.#history(name);
    this.#histories.delete(keyOf(name));
    return history;
  }
}
