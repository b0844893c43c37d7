import { keyOf } from '../../../src/model/lookup.js';
import type { Check, ForeignKey, Index, ObjectName, Table } from '../../../src/model/schema.js';
import type { Catalog, CatalogColumn, CatalogTable, CatalogView } from '../../api/catalog.js';
import type { SqlSyntax } from '../../api/dialect.js';
import { checksAlike, indexesAlike } from './alike.js';

/**
 * Finds what a Schema names in a Catalog: by name, else ignoring case, else by shape. A database that was
 * adopted has its own names for keys, and sometimes the same key twice.
 */
export class CatalogLookup {
  readonly table: (name: ObjectName) => CatalogTable | undefined;
  readonly view: (name: ObjectName) => CatalogView | undefined;

  constructor(
    readonly all: Catalog,
    readonly sql: Pick<SqlSyntax, 'fold' | 'foldName'>,
  ) {
    this.table = this.finder(all.tables);
    this.view = this.finder(all.views);
  }

  column(table: ObjectName, name: string): CatalogColumn | undefined {
    return this.named(this.table(table)?.columns ?? [], name);
  }

  /** Every actual index that stands for one of `table`'s, the best match first. A drop must take them all. */
  indexes(table: Table, index: Index): Index[] {
    const unique = index.kind !== 'index';
    const actual = this.table(table.name)?.indexes ?? [];
    const isAlike = (other: Index): boolean =>
      other.keys || index.keys
        ? indexesAlike(index, other)
        : (other.kind !== 'index') === unique &&
          other.amongLive === index.amongLive &&
          this.sameColumns(other.columns, index.columns);
    // A second plain index enforces nothing, so it is left alone as a user's.
    return this.matches(actual, table.indexes, index, isAlike).slice(0, unique ? undefined : 1);
  }

  /** Every actual foreign key that stands for one of `table`'s, the best match first. */
  foreignKeys(table: Table, key: ForeignKey): ForeignKey[] {
    const actual = this.table(table.name)?.foreignKeys ?? [];
    return this.matches(actual, table.foreignKeys, key, (other) => this.joinsAlike(key, other));
  }

  /** Whether an actual foreign key leads from and to the same columns as a declared one. */
  joinsAlike(key: ForeignKey, actual: ForeignKey): boolean {
    const target = this.table(key.target)?.name ?? this.sql.foldName(key.target);
    return (
      keyOf(actual.target).toLowerCase() === keyOf(target).toLowerCase() &&
      this.sameColumns(actual.columns, key.columns) &&
      this.sameColumns(actual.targetColumns, key.targetColumns)
    );
  }

  /** Every actual check that stands for one of `table`'s, the best match first. */
  checks(table: Table, check: Check): Check[] {
    const actual = this.table(table.name)?.checks ?? [];
    return this.matches(actual, table.checks ?? [], check, (other) => checksAlike(check, other));
  }

  private matches<Key extends Index | ForeignKey | Check>(
    actual: readonly Key[],
    declared: readonly Key[],
    wanted: Key,
    isAlike: (candidate: Key) => boolean,
  ): Key[] {
    const named = this.named(actual, wanted.name);
    const claimed = new Set([named, ...declared.map((key) => this.named(actual, key.name))]);
    return [...(named ? [named] : []), ...actual.filter((key) => !claimed.has(key) && isAlike(key))];
  }

  named<Thing extends { name: string }>(things: readonly Thing[], name: string): Thing | undefined {
    const [folded, lower] = [this.sql.fold(name), name.toLowerCase()];
    return things.find((thing) => thing.name === folded) ?? things.find((thing) => thing.name.toLowerCase() === lower);
  }

  private finder<Thing extends { name: ObjectName }>(things: readonly Thing[]) {
    const exact = new Map(things.map((thing) => [keyOf(thing.name), thing]));
    const anyCase = new Map(things.map((thing) => [keyOf(thing.name).toLowerCase(), thing]));
    return (name: ObjectName): Thing | undefined => {
      const key = keyOf(this.sql.foldName(name));
      return exact.get(key) ?? anyCase.get(key.toLowerCase());
    };
  }

  sameColumns(actual: readonly string[], declared: readonly string[]): boolean {
    const wanted = declared.map((name) => this.sql.fold(name).toLowerCase());
    return actual.length === wanted.length && actual.every((name, at) => name.toLowerCase() === wanted[at]);
  }
}
