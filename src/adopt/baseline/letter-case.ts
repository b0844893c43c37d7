import type { Adoption } from '../../../dialects/api/adoption.js';
import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { groupBy } from '../../diff/match/matcher.js';
import { subjectOf } from '../../drift/difference.js';
import { displayName, keyOf, linkToPrimary } from '../../model/lookup.js';
import type { ObjectName, Schema, Table } from '../../model/schema.js';
import { type StoredName, storedNameKey } from '../../model/stored-names.js';
import type { View } from '../../model/view.js';
import type { Finding } from './compare.js';

/** Finds the names that a database spells in another letter case, where the engine tells the two apart. */
export class LetterCase {
  readonly #live: CatalogLookup;
  readonly #namesakes: ReadonlyMap<string, readonly ObjectName[]>;

  constructor(
    catalog: Catalog,
    private readonly dialect: Dialect,
    private readonly adoption: Adoption,
  ) {
    this.#live = new CatalogLookup(catalog, dialect.sql);
    const names = [...catalog.tables, ...catalog.views].map(({ name }) => name);
    this.#namesakes = groupBy(names, (name) => keyOf(name).toLowerCase());
  }

  spellings({ tables, views }: Schema): Map<string, StoredName> {
    return new Map(
      [...tables, ...views].flatMap((object) => {
        const spelling = this.#spelling(object);
        return spelling.name !== undefined || spelling.columns.length > 0
          ? [[storedNameKey(object.name), spelling]]
          : [];
      }),
    );
  }

  findings(object: Table | View): Finding[] {
    const { name: table } = object;
    const kind = 'query' in object ? 'view' : 'table';
    const finding = (part: string, name: string, actual: string, refusal?: string): Finding => {
      const subject = { table, kind: part, name };
      const message = `${subjectOf(subject)} ${refusal ?? `is spelled ${JSON.stringify(actual)}, not ${JSON.stringify(this.dialect.sql.fold(name))}`}`;
      const verdict = refusal ? { real: true, hint: 'rename one of them in the database' } : { real: false };
      return { ...subject, problem: 'changed', attribute: 'name', expected: name, actual, message, ...verdict };
    };

    const { name, columns } = this.#spelling(object);
    const wanted = this.dialect.sql.foldName(table);
    const namesakes = this.#namesakes.get(keyOf(wanted).toLowerCase()) ?? [];
    const doubt = namesakes.length > 1 ? `could be ${namesakes.map(quoted).join(' or ')}` : undefined;
    const elsewhere = namesakes.every(({ schema }) => schema !== wanted.schema) ? namesakes[0]?.schema : undefined;
    return [
      ...(name === undefined ? [] : [finding(kind, table.name, name, doubt)]),
      ...(elsewhere !== undefined && this.adoption.caseSensitive.includes('table')
        ? [
            {
              ...finding(kind, table.name, elsewhere, `is in a schema spelled ${JSON.stringify(elsewhere)}`),
              hint: `write schema: ${JSON.stringify(elsewhere)} in its ${kind} option`,
            },
          ]
        : []),
      ...columns.map(([declared, stored]) => finding('column', declared, stored)),
      ...this.#unlikeKeys(object).map(([declared, stored]) =>
        finding('column', declared, stored, 'is spelled otherwise than the key of its primary table'),
      ),
    ];
  }

  #spelling(object: Table | View): StoredName {
    const { fold } = this.dialect.sql;
    const { caseSensitive } = this.adoption;
    const isView = 'query' in object;
    const actual = (isView ? this.#live.view(object.name) : this.#live.table(object.name))?.name.name;
    const columns = (isView ? object.query.columns : object.columns).flatMap(({ name }): StoredName['columns'] => {
      const stored = isView
        ? this.#live.view(object.name)?.columns.find((column) => column.toLowerCase() === name.toLowerCase())
        : this.#live.column(object.name, name)?.name;
      return stored === undefined || stored === fold(name) ? [] : [[name, stored]];
    });
    return {
      ...(caseSensitive.includes('table') && actual !== fold(object.name.name) && { name: actual }),
      columns: caseSensitive.includes('column') ? columns : [],
    };
  }

  /** Statements join a secondary table to its primary table by one name for each key column. */
  #unlikeKeys(object: Table | View): StoredName['columns'] {
    const link = 'query' in object ? undefined : linkToPrimary(object);
    if (!link || !this.adoption.caseSensitive.includes('column')) return [];
    return link.columns.flatMap((name): StoredName['columns'] => {
      const [own, primary] = [object.name, link.target].map((table) => this.#live.column(table, name)?.name);
      return own === undefined || primary === undefined || own === primary ? [] : [[name, own]];
    });
  }
}

function quoted(name: ObjectName): string {
  return JSON.stringify(displayName(name));
}
