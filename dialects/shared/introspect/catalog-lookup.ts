import { keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, Index, ObjectName, Table } from '../../../src/model/schema.js';
import type { Catalog, CatalogColumn, CatalogTable, CatalogView } from '../../api/catalog.js';
import type { SqlSyntax } from '../../api/dialect.js';

type Folding = Pick<SqlSyntax, 'fold' | 'foldName'>;

/**
 * Finds what a Schema names in a Catalog: by name, else ignoring case, else by shape. A database that was
 * adopted has its own names for keys, and sometimes the same key twice.
 */
export class CatalogLookup {
  private readonly tables: ByName<CatalogTable>;
  private readonly views: ByName<CatalogView>;

  constructor(
    readonly all: Catalog,
    private readonly sql: Folding,
  ) {
    this.tables = new ByName(all.tables);
    this.views = new ByName(all.views);
  }

  table(name: ObjectName): CatalogTable | undefined {
    return this.tables.find(this.sql.foldName(name));
  }

  view(name: ObjectName): CatalogView | undefined {
    return this.views.find(this.sql.foldName(name));
  }

  column(table: ObjectName, name: string): CatalogColumn | undefined {
    return this.named(this.table(table)?.columns ?? [], name);
  }

  /** Every actual index that stands for one of `table`'s, the best match first. A drop must take them all. */
  indexes(table: Table, index: Index): Index[] {
    const unique = index.kind !== 'index';
    const { named, alike } = this.matches(
      this.table(table.name)?.indexes ?? [],
      table.indexes,
      index,
      (actual) =>
        (actual.kind !== 'index') === unique &&
        actual.amongLive === index.amongLive &&
        sameNames(actual.columns, index.columns.map(this.sql.fold)),
    );
    // A second plain index enforces nothing, so it is left alone as a user's.
    return [...named, ...alike].slice(0, unique ? undefined : 1);
  }

  /** Every actual foreign key that stands for one of `table`'s, the best match first. */
  foreignKeys(table: Table, key: ForeignKey): ForeignKey[] {
    const target = this.table(key.target)?.name ?? this.sql.foldName(key.target);
    const { named, alike } = this.matches(
      this.table(table.name)?.foreignKeys ?? [],
      table.foreignKeys,
      key,
      (actual) =>
        sameNames([keyOf(actual.target)], [keyOf(target)]) &&
        sameNames(actual.columns, key.columns.map(this.sql.fold)) &&
        sameNames(actual.targetColumns, key.targetColumns.map(this.sql.fold)),
    );
    return [...named, ...alike];
  }

  private matches<Key extends Named>(
    actual: readonly Key[],
    declared: readonly Key[],
    wanted: Key,
    isAlike: (candidate: Key) => boolean,
  ): { named: Key[]; alike: Key[] } {
    const named = this.named(actual, wanted.name);
    const claimed = new Set([named, ...declared.map((key) => this.named(actual, key.name))]);
    return { named: named ? [named] : [], alike: actual.filter((key) => !claimed.has(key) && isAlike(key)) };
  }

  private named<Thing extends Named>(things: readonly Thing[], name: string): Thing | undefined {
    const [folded, lower] = [this.sql.fold(name), name.toLowerCase()];
    return things.find((thing) => thing.name === folded) ?? things.find((thing) => thing.name.toLowerCase() === lower);
  }
}

interface Named {
  readonly name: string;
}

class ByName<Thing extends { readonly name: ObjectName }> {
  private readonly exact: ReadonlyMap<string, Thing>;
  private readonly anyCase: ReadonlyMap<string, Thing>;

  constructor(things: readonly Thing[]) {
    this.exact = new Map(things.map((thing) => [keyOf(thing.name), thing]));
    this.anyCase = new Map(things.map((thing) => [keyOf(thing.name).toLowerCase(), thing]));
  }

  find(name: ObjectName): Thing | undefined {
    return this.exact.get(keyOf(name)) ?? this.anyCase.get(keyOf(name).toLowerCase());
  }
}

function sameNames(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name, position) => name.toLowerCase() === b[position]?.toLowerCase());
}
