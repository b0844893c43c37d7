import { isMadeOn, keyStandInOn, tableOn } from '../../model/parts.js';
import type { Check, Dbms, ForSomeEngines, Index, Table } from '../../model/schema.js';
import { same } from '../equality.js';
import type { Edits, MovedColumn, SchemaIndex, TableEdit, Transition } from './transition.js';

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
    altered: transition.altered.map((edit) =>
      withKeyStandIns(
        {
          before: own(edit.before),
          after: own(edit.after),
          columns: { ...edit.columns, movedIn: edit.columns.movedIn.map(moved) },
          primaryKeyChanged: edit.primaryKeyChanged,
          indexes: withoutDbmsEdits(edits(edit.indexes), edit),
          foreignKeys: edits(edit.foreignKeys),
          checks: withoutDbmsEdits(edits(edit.checks), edit),
        },
        edit,
        engine,
      ),
    ),
  };
}

/** Adds the edits of the index that stands in for a primary key, which `tableOn` has put last. */
function withKeyStandIns(edit: TableEdit, declared: TableEdit, engine: Dbms): TableEdit {
  const [before, after] = (['before', 'after'] as const).map(
    (side) => keyStandInOn(declared[side], engine) && edit[side].indexes.at(-1),
  );
  if (!before && !after) return edit;
  const { added, dropped, kept } = edit.indexes;
  if (before && after && !edit.primaryKeyChanged)
    return { ...edit, indexes: { added, dropped, kept: [...kept, { before, after }] } };
  const oldKey = edit.after.primaryKey.map(
    (name) => edit.columns.kept.find((it) => it.after.name === name)?.before.name,
  );
  return {
    ...edit,
    primaryKeyChanged: !same(edit.before.primaryKey, oldKey),
    indexes: { added: added.concat(after ?? []), dropped: dropped.concat(before ?? []), kept },
  };
}

/** A part stays on an engine that its `dbms` has both before and after. */
function withoutDbmsEdits<Part extends Index | Check>(edits: Edits<Part>, { columns }: TableEdit): Edits<Part> {
  const stays = (name: string): boolean =>
    columns.kept.some(({ before, after }) => before.name === name && after.name === name);
  const kept = edits.added.flatMap((after) => {
    const before = edits.dropped.find((old) => same({ ...old, dbms: after.dbms }, after));
    return before && after.columns.every(stays) ? { before, after } : [];
  });
  return {
    added: edits.added.filter((part) => !kept.some(({ after }) => after === part)),
    dropped: edits.dropped.filter((part) => !kept.some(({ before }) => before === part)),
    kept: [...edits.kept, ...kept],
  };
}
