import { familyOf } from '../../../src/model/column-type.js';
import type { PulledColumn } from '../../api/adoption.js';
import type { Catalog, CatalogColumn, CatalogTable } from '../../api/catalog.js';
import { declarableGeneration } from '../../shared/introspect/pull.js';
import { renderColumn } from '../sql/ddl.js';
import { quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { foreignKeysOf } from './keys.js';

const plainIntegers = /^(tinyint\([14]\)|smallint\(6\)|int\(11\)|bigint\(20\)|\w*int)$/;
/** More characters than a key holds in utf8mb4. */
const longText = 768;

/**
 * Writes the `column_definition`s of `pull`. A table is created with hope-db's collation and then given its own, so that a column
 * needs no `column_definition` merely for having the collation of its table.
 */
export class PulledColumns {
  /** Columns at either end of a foreign key, whose collation cannot change once the key is there. */
  readonly #linked = new Set<string>();

  constructor(
    { tables }: Catalog,
    private readonly variant: MysqlVariant,
  ) {
    for (const table of tables) {
      for (const { columns, target, targetColumns } of foreignKeysOf(table)) {
        for (const column of columns) this.#linked.add(`${table.name.name}\0${column}`);
        for (const column of targetColumns) this.#linked.add(`${target.name}\0${column}`);
      }
    }
  }

  of(table: CatalogTable, column: CatalogColumn): PulledColumn {
    const { nativeType, options = {}, generated, type } = column;
    const ownCollation = this.#hasOwnCollation(table, column);
    const isLate = hasLateDefault(table, column);
    const isPlain =
      column.definition === undefined &&
      !options.check &&
      !options.invisible &&
      !(nativeType.includes('int') && !plainIntegers.test(nativeType)) &&
      !(familyOf(type) === 'bytes' && options.default !== undefined && !/^\(unhex/.test(options.default)) &&
      generated === declarableGeneration(table, column);
    return {
      definition: definitionSql(column, ownCollation ? options.collation : undefined),
      isNeeded: ownCollation || !isPlain,
      isComputed: options.generated !== undefined,
      ...(isLate && { note: 'A liquibase entry gives it its default.' }),
    };
  }

  /** Clauses of ALTER TABLE that give the table its collation, and columns the defaults that need a sequence. */
  laterClauses(table: CatalogTable): string[] {
    const defaults = table.columns.flatMap((column) =>
      hasLateDefault(table, column) && column.generated?.strategy === 'sequence'
        ? `ALTER COLUMN ${quote(column.name)} SET DEFAULT (NEXT VALUE FOR ${quote(column.generated.name)})`
        : [],
    );
    const collation = table.options?.collation;
    if (collation === undefined || collation === this.variant.collation) return defaults;

    const charset = `CHARACTER SET ${collation.split('_')[0]} COLLATE ${collation}`;
    const inheriting = table.columns.filter(
      (column) => column.options?.collation && !this.#hasOwnCollation(table, column),
    );
    // CONVERT TO changes the collation of every text column, and picks a smaller type for large text in a narrower character set.
    const converts = table.columns.every((column) =>
      inheriting.includes(column)
        ? collation.startsWith('utf8mb4') || column.type.name !== 'CLOB'
        : !column.options?.collation && column.nativeType !== 'json',
    );
    if (converts) return [`CONVERT TO ${charset}`, ...defaults];
    const modify = (column: CatalogColumn): string =>
      `MODIFY ${quote(column.name)} ${definitionSql(column, collation, column.comment)}`;
    return [`DEFAULT ${charset}`, ...inheriting.map(modify), ...defaults];
  }

  #hasOwnCollation(table: CatalogTable, { name, type, options }: CatalogColumn): boolean {
    const collation = options?.collation;
    if (collation === undefined) return false;
    if (collation !== table.options?.collation) return true;
    const isLong = 'length' in type && type.length > longText && !collation.startsWith('utf8mb4');
    return collation !== this.variant.collation && (isLong || this.#linked.has(`${table.name.name}\0${name}`));
  }
}

function hasLateDefault(table: CatalogTable, column: CatalogColumn): boolean {
  return column.generated?.strategy === 'sequence' && !declarableGeneration(table, column);
}

function definitionSql(
  { nativeType, nullable, generated, options = {} }: CatalogColumn,
  collation?: string,
  comment?: string,
): string {
  return renderColumn({
    ...options,
    type: nativeType,
    collation,
    // NULL goes unsaid, except for a TIMESTAMP, which the server may otherwise make NOT NULL.
    nullable: nullable && !nativeType.startsWith('timestamp') ? undefined : nullable,
    autoIncrement: generated?.strategy === 'identity',
    comment,
  });
}
