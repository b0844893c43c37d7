import { subjectOf } from '../../drift/difference.js';
import { groupBy } from '../../group-by.js';
import { displayName, keyOf, linkToPrimary } from '../../model/lookup.js';
import type { ObjectName, Schema, Table } from '../../model/schema.js';
import { type StoredName, storedNameKey } from '../../model/stored-names.js';
import type { View } from '../../model/view.js';
import type { BaselineContext, BaselineDifference } from './context.js';

/** Finds the names that a database stores in another letter case, where the engine tells the two apart. */
export class LetterCase {
  /** The catalog's tables and views by their names in lower case. */
  readonly #namesakes: ReadonlyMap<string, readonly ObjectName[]>;

  constructor(private readonly context: BaselineContext) {
    const { tables, views } = context.catalog.all;
    const names = [...tables, ...views].map(({ name }) => name);
    this.#namesakes = groupBy(names, (name) => keyOf(name).toLowerCase());
  }

  storedNames({ tables, views }: Schema): Map<string, StoredName> {
    const all = [...tables, ...views].map((object) => [storedNameKey(object.name), this.#storedName(object)] as const);
    return new Map(all.filter(([, { name, columns }]) => name !== undefined || columns.length > 0));
  }

  differences(object: Table | View): BaselineDifference[] {
    const { dialect, adoption } = this.context;
    const { name: table } = object;
    const kind = 'query' in object ? 'view' : 'table';
    const difference = (part: string, name: string, actual: string, refusal?: string): BaselineDifference => {
      const subject = { table, kind: part, name };
      const message = `${subjectOf(subject)} ${refusal ?? `is spelled ${JSON.stringify(actual)}, not ${JSON.stringify(dialect.sql.fold(name))}`}`;
      const outcome = refusal ? { real: true, hint: 'rename one of them in the database' } : { real: false };
      return { ...subject, problem: 'changed', attribute: 'name', expected: name, actual, message, ...outcome };
    };

    const { name, columns } = this.#storedName(object);
    const wanted = dialect.sql.foldName(table);
    const namesakes = this.#namesakes.get(keyOf(wanted).toLowerCase()) ?? [];
    const ambiguity = namesakes.length > 1 ? `could be ${namesakes.map(quoted).join(' or ')}` : undefined;
    const otherSchema = namesakes.every(({ schema }) => schema !== wanted.schema) ? namesakes[0]?.schema : undefined;
    const inOtherSchema = (schema: string): BaselineDifference => ({
      ...difference(kind, table.name, schema, `is in a schema spelled ${JSON.stringify(schema)}`),
      hint: `write schema: ${JSON.stringify(schema)} in its ${kind} option`,
    });
    return [
      ...(name === undefined ? [] : [difference(kind, table.name, name, ambiguity)]),
      ...(otherSchema !== undefined && adoption.caseSensitive.includes('table') ? [inOtherSchema(otherSchema)] : []),
      ...columns.map(([declared, stored]) => difference('column', declared, stored)),
      ...this.#mismatchedKeys(object).map(([declared, stored]) =>
        difference('column', declared, stored, 'is spelled otherwise than the key of its primary table'),
      ),
    ];
  }

  #storedName(object: Table | View): StoredName {
    const { catalog, dialect, adoption } = this.context;
    const isView = 'query' in object;
    const actual = (isView ? catalog.view(object.name) : catalog.table(object.name))?.name.name;
    const columns = (isView ? object.query.columns : object.columns).flatMap(({ name }): StoredName['columns'] => {
      const stored = isView
        ? catalog.view(object.name)?.columns.find((column) => column.toLowerCase() === name.toLowerCase())
        : catalog.column(object.name, name)?.name;
      return stored === undefined || stored === dialect.sql.fold(name) ? [] : [[name, stored]];
    });
    return {
      ...(adoption.caseSensitive.includes('table') &&
        actual !== dialect.sql.fold(object.name.name) && { name: actual }),
      columns: adoption.caseSensitive.includes('column') ? columns : [],
    };
  }

  /** Joins use one name for a key column of a secondary table and of its primary table. These have two. */
  #mismatchedKeys(object: Table | View): StoredName['columns'] {
    const { catalog, adoption } = this.context;
    const link = 'query' in object ? undefined : linkToPrimary(object);
    if (!link || !adoption.caseSensitive.includes('column')) return [];
    return link.columns.flatMap((name): StoredName['columns'] => {
      const [own, primary] = [object.name, link.target].map((table) => catalog.column(table, name)?.name);
      return own === undefined || primary === undefined || own === primary ? [] : [[name, own]];
    });
  }
}

function quoted(name: ObjectName): string {
  return JSON.stringify(displayName(name));
}
