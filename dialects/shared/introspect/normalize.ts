import { type NameTranslation, translateComputation, translatePart } from '../../../src/diff/table-parts.js';
import { type Complete, defined } from '../../../src/model/exhaustive.js';
import type { Column, ColumnType, ForeignKey, Index, KeyGeneration, Table } from '../../../src/model/schema.js';
import type { SqlSyntax } from '../../api/dialect.js';

/** How an engine stores what a Table declares. */
export interface Storage extends Pick<SqlSyntax, 'fold' | 'foldName'> {
  type(column: Column): ColumnType;
  /** Undefined for keys that the repository makes, which leave no mark on the table. */
  generation(column: Column): KeyGeneration | undefined;
  /** The value of a default. Unset, it is stored as declared. */
  literal?(value: string, type: ColumnType): string;
  /** Unset on an engine that keeps no comments. */
  comment?(text: string): string;
  /** Unset on an engine that does not tell a unique index from a unique constraint. */
  isConstraint?(index: Index): boolean;
  /** The enum of a column. Unset, it is as declared. */
  enum?(column: Column): Column['enum'];
  readonly hasRowLevelSecurity?: true;
  readonly hasTableCollation?: true;
}

/** A declared table as introspection would report it. */
export function normalizeTable(table: Table, storage: Storage): Table {
  return defined<Complete<Table>>({
    name: storage.foldName(table.name),
    entity: table.entity,
    secondary: table.secondary,
    comment: table.comment ? storage.comment?.(table.comment) : undefined,
    columns: table.columns.map((column) => normalizeColumn(column, storage)),
    primaryKey: table.primaryKey.map(storage.fold),
    primaryKeyName: table.primaryKeyName && storage.fold(table.primaryKeyName),
    collation: storage.hasTableCollation && table.collation,
    indexes: table.indexes.map((index) => normalizeIndex(index, storage)),
    foreignKeys: table.foreignKeys.map((key) => normalizeForeignKey(key, storage)),
    checks: table.checks?.map((check) => ({
      ...translatePart('checks', check, folding(storage)),
      name: storage.fold(check.name),
    })),
    scripts: table.scripts,
    rowLevelSecurity: storage.hasRowLevelSecurity && table.rowLevelSecurity,
    distribution: table.distribution,
  });
}

function normalizeColumn(column: Column, storage: Storage): Column {
  const { name, type, nullable, comment, definition, role, field } = column;
  const generated = storage.generation(column);
  let given = generated ? undefined : column.default;
  if (given?.kind === 'literal' && storage.literal) given = { ...given, value: storage.literal(given.value, type) };
  return defined<Complete<Column>>({
    name: storage.fold(name),
    type: storage.type(column),
    nullable,
    default: given,
    onUpdateNow: column.onUpdateNow,
    computed: translateComputation(column, folding(storage)).computed,
    collation: column.collation,
    comment: comment ? storage.comment?.(comment) : undefined,
    definition,
    generated,
    enum: storage.enum ? storage.enum(column) : column.enum,
    role,
    field,
  });
}

function normalizeIndex(index: Index, storage: Storage): Index {
  const { fold, isConstraint = () => true } = storage;
  const uniqueKind = isConstraint(index) ? 'uniqueKey' : 'uniqueIndex';
  const { columns, keys, where, using, include, amongLive, dbms } = translatePart('indexes', index, folding(storage));
  const kind = index.kind === 'index' ? 'index' : uniqueKind;
  return defined<Complete<Index>>({
    name: fold(index.name),
    kind,
    columns,
    keys,
    where,
    using,
    include,
    amongLive,
    dbms,
  });
}

function normalizeForeignKey(key: ForeignKey, { fold, foldName }: Storage): ForeignKey {
  return defined<Complete<ForeignKey>>({
    name: fold(key.name),
    columns: key.columns.map(fold),
    target: foldName(key.target),
    targetColumns: key.targetColumns.map(fold),
    cascade: key.cascade,
    onDelete: key.onDelete,
    onUpdate: key.onUpdate,
    deferred: key.deferred,
    dbms: key.dbms,
  });
}

function folding({ fold }: Storage): NameTranslation {
  return { own: (columns) => columns.map(fold) };
}
