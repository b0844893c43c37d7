import { translateComputation, translateParts } from '../../diff/table-parts.js';
import type { Edits, MovedColumn, SchemaIndex, TableEdit, Transition } from '../../diff/transition/transition.js';
import { keyOf } from '../../model/lookup.js';
import type { Column, ObjectName, Schema, Table } from '../../model/schema.js';
import type { StoredNames } from '../../model/stored-names.js';
import type { Query, Source, Value, View } from '../../model/view.js';

type Named = { readonly name: string };

/** The tables under the names that one database has for them. */
export function tablesUnderStoredNames({ tables }: Schema, storedNames: StoredNames): Table[] {
  const mapper = new StoredNameMapper(storedNames);
  return tables.map((table) => mapper.table(table));
}

/** The same transition under the names that one database has before it and after it. */
export function transitionUnderStoredNames(
  transition: Transition,
  storedNames: StoredNames,
  storedNamesAfter = storedNames,
): Transition {
  if (storedNames.isEmpty) return transition;
  const [old, next] = [new StoredNameMapper(storedNames), new StoredNameMapper(storedNamesAfter)];
  const moved = (column: MovedColumn, to: Table): MovedColumn => ({
    ...column,
    source: old.table(column.source),
    before: old.column(column.source, column.before),
    after: next.column(to, column.after),
  });

  function edit({ before, after, columns, primaryKeyChanged, indexes, foreignKeys, checks }: TableEdit): TableEdit {
    const [was, is] = [old.table(before), next.table(after)];
    return {
      before: was,
      after: is,
      columns: {
        ...edits(columns, ({ columns }) => columns),
        movedIn: columns.movedIn.map((column) => moved(column, after)),
        movedOut: columns.movedOut.map(counterpartIn(was.columns, before.columns)),
      },
      primaryKeyChanged,
      indexes: edits(indexes, ({ indexes }) => indexes),
      foreignKeys: edits(foreignKeys, ({ foreignKeys }) => foreignKeys),
      checks: edits(checks, ({ checks = [] }) => checks),
    };

    function edits<ObservedPart extends Named>(
      declared: Edits<ObservedPart>,
      of: (table: Table) => readonly ObservedPart[],
    ): Edits<ObservedPart> {
      const [oldPart, newPart] = [counterpartIn(of(was), of(before)), counterpartIn(of(is), of(after))];
      return {
        added: declared.added.map(newPart),
        dropped: declared.dropped.map(oldPart),
        kept: declared.kept.map((pair) => ({ ...pair, before: oldPart(pair.before), after: newPart(pair.after) })),
      };
    }
  }

  return {
    before: old.index(transition.before),
    after: next.index(transition.after),
    created: transition.created.map(({ table, filledFrom, movedIn }) => ({
      table: next.table(table),
      ...(filledFrom && { filledFrom: old.table(filledFrom) }),
      movedIn: movedIn.map((column) => moved(column, table)),
    })),
    dropped: transition.dropped.map((table) => old.table(table)),
    altered: transition.altered.map(edit),
    droppedViews: transition.droppedViews.map((view) => old.view(view)),
    createdViews: transition.createdViews.map(({ view, replaces }) => ({
      view: next.view(view),
      ...(replaces && { replaces: old.view(replaces) }),
    })),
  };
}

/** Maps a declared column, index or key to the very object in the mapped table, since plans compare by identity. */
function counterpartIn<ObservedPart extends Named>(
  mapped: readonly ObservedPart[],
  declared: readonly ObservedPart[],
): (part: ObservedPart) => ObservedPart {
  const byName = new Map(declared.map(({ name }, at) => [name, mapped[at]]));
  return (part) => byName.get(part.name) ?? part;
}

/** Puts each table and view under its stored names, once. */
class StoredNameMapper {
  readonly #tables = new Map<Table, Table>();
  readonly #views = new Map<View, View>();

  constructor(private readonly storedNames: StoredNames) {}

  index(declared: SchemaIndex): SchemaIndex {
    let names: ReadonlyMap<string, ObjectName> | undefined;
    const declaredName = (name: ObjectName): ObjectName => {
      names ??= new Map(this.storedNames.objects().map((object) => [keyOf(this.storedNames.object(object)), object]));
      return names.get(keyOf(name)) ?? name;
    };
    return {
      table: (name) => {
        const table = declared.table(declaredName(name));
        return table && this.table(table);
      },
      view: (name) => {
        const view = declared.view(declaredName(name));
        return view && this.view(view);
      },
      tables: () => [...declared.tables()].map((table) => this.table(table)),
      views: () => [...declared.views()].map((view) => this.view(view)),
      objects: () => declared.objects(),
    };
  }

  table(table: Table): Table {
    const { storedNames } = this;
    const stored = (name: string): string => storedNames.column(table.name, name);
    const own = (columns: readonly string[]): string[] => columns.map(stored);
    const mapped = this.#tables.get(table) ?? {
      ...table,
      name: storedNames.object(table.name),
      columns: table.columns.map((column) => ({ ...translateComputation(column, { own }), name: stored(column.name) })),
      primaryKey: table.primaryKey.map(stored),
      ...translateParts(table, {
        own,
        referenced: ({ target, targetColumns }) => ({
          target: storedNames.object(target),
          targetColumns: targetColumns.map((name) => storedNames.column(target, name)),
        }),
      }),
    };
    this.#tables.set(table, mapped);
    return mapped;
  }

  column(table: Table, column: Column): Column {
    return counterpartIn(this.table(table).columns, table.columns)(column);
  }

  view(view: View): View {
    const mapped = this.#views.get(view) ?? {
      ...view,
      name: this.storedNames.object(view.name),
      query: this.#query(view.query, view.name),
    };
    this.#views.set(view, mapped);
    return mapped;
  }

  #query(query: Query, view?: ObjectName): Query {
    const sources = new Map([query.from, ...query.joins.map((join) => join.source)].map((one) => [one.alias, one]));
    const stored = (value: Value): Value => {
      if (value.kind === 'coalesce') return { ...value, of: value.of.map(stored) };
      const source = sources.get(value.source);
      if (!source || source.kind === 'query') return value;
      return { ...value, column: this.storedNames.column(source.name, value.column) };
    };
    return {
      ...query,
      from: this.#source(query.from),
      joins: query.joins.map((join) => ({
        ...join,
        source: this.#source(join.source),
        on: join.on.map(({ left, right, ifPresent }) => ({
          left: stored(left),
          right: stored(right),
          ...(ifPresent && { ifPresent: stored(ifPresent) }),
        })),
      })),
      columns: query.columns.map(({ name, value, ...column }) => ({
        ...column,
        name: view ? this.storedNames.column(view, name) : name,
        value:
          value.kind === 'aggregate'
            ? { ...value, of: value.of.map((operand) => ({ ...operand, value: stored(operand.value) })) }
            : stored(value),
      })),
    };
  }

  #source(source: Source): Source {
    if (source.kind === 'query') return { ...source, query: this.#query(source.query) };
    const name = this.storedNames.object(source.name);
    if (source.kind === 'view' || !source.deletedFlag) return { ...source, name };
    return { ...source, name, deletedFlag: this.storedNames.column(source.name, source.deletedFlag) };
  }
}
