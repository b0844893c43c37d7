import { isMadeOn, tableOn } from '../../model/parts.js';
import type { Dbms, ForSomeEngines, Table } from '../../model/schema.js';
import type { Edits, MovedColumn, SchemaIndex, Transition } from './transition.js';

/** The transition without the parts whose `dbms` leaves an engine out. A dialect never sees those. */
export function transitionOn(transition: Transition, engine: Dbms): Transition {
  const own = (table: Table): Table => tableOn(table, engine);
  const moved = (column: MovedColumn): MovedColumn => ({ ...column, source: own(column.source) });
  const edits = <Part extends ForSomeEngines>({ added, dropped, kept }: Edits<Part>): Edits<Part> => ({
    added: added.filter((part) => isMadeOn(part, engine)),
    dropped: dropped.filter((part) => isMadeOn(part, engine)),
    kept: kept.filter(({ after }) => isMadeOn(after, engine)),
  });
  const schemaOn = (schema: SchemaIndex): SchemaIndex => ({
    ...schema,
    table(name) {
      const table = schema.table(name);
      return table && own(table);
    },
    tables: () => [...schema.tables()].map(own),
  });

  return {
    ...transition,
    before: schemaOn(transition.before),
    after: schemaOn(transition.after),
    created: transition.created.map(({ table, filledFrom, movedIn }) => ({
      table: own(table),
      ...(filledFrom && { filledFrom: own(filledFrom) }),
      movedIn: movedIn.map(moved),
    })),
    dropped: transition.dropped.map(own),
    altered: transition.altered.map((edit) => ({
      before: own(edit.before),
      after: own(edit.after),
      columns: { ...edit.columns, movedIn: edit.columns.movedIn.map(moved) },
      primaryKeyChanged: edit.primaryKeyChanged,
      indexes: edits(edit.indexes),
      foreignKeys: edits(edit.foreignKeys),
      checks: edits(edit.checks),
    })),
  };
}
