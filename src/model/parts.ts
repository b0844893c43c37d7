import { columnsIn, placeholder } from '../sql/expression.js';
import { type IndexKey, parseIndexKey } from '../sql/index-key.js';
import { displayName } from './lookup.js';
import { withDigest } from './naming.js';
import type { Dbms, ForeignKey, ForSomeEngines, Index, ReferentialAction, Table } from './schema.js';

export function keysOf({ keys, columns }: Index): IndexKey[] {
  return keys?.map(parseIndexKey) ?? columns.map((column) => ({ expression: placeholder(column), column }));
}

/** The `columns` of an index that has `keys`. */
export function columnsUsedBy({ keys = [], include = [], where }: Pick<Index, 'keys' | 'include' | 'where'>): string[] {
  return [...new Set([...columnsIn(...keys), ...include, ...columnsIn(where)])];
}

/**
 * The columns by which an index finds any row of its table, and which are unique together if it is. Undefined for one
 * that is partial, or is on an expression or a prefix, or has another method than a B-tree or another collation.
 */
export function keyColumnsOf(index: Index): readonly string[] | undefined {
  if (!index.keys) return index.columns;
  if (index.where !== undefined || (index.using ?? 'btree') !== 'btree') return undefined;
  const columns = wholeKeysOf(index);
  return columns.length === index.keys.length ? columns : undefined;
}

/** The columns that are keys of an index as they are: whole, and by their own collation. */
export function wholeKeysOf(index: Index): string[] {
  return keysOf(index).flatMap(({ column, length, collation }) => (length || collation ? [] : (column ?? [])));
}

export function deleteActionOf({ cascade, onDelete }: ForeignKey): ReferentialAction | undefined {
  return cascade ? 'CASCADE' : onDelete;
}

/** The inverse of `deleteActionOf`. */
export function withDeleteAction(action: ReferentialAction | undefined): Pick<ForeignKey, 'cascade' | 'onDelete'> {
  if (action === undefined) return {};
  return action === 'CASCADE' ? { cascade: true } : { onDelete: action };
}

/** ` ON DELETE … ON UPDATE …`, or as much of that as the key has. */
export function actionsSql(key: ForeignKey): string {
  const onDelete = deleteActionOf(key);
  return `${onDelete ? ` ON DELETE ${onDelete}` : ''}${key.onUpdate ? ` ON UPDATE ${key.onUpdate}` : ''}`;
}

export function isMadeOn({ dbms }: ForSomeEngines, engine: Dbms): boolean {
  return dbms?.includes(engine) ?? true;
}

/** Whether `part` is made on every engine that `other` is. */
export function isMadeWherever({ dbms }: ForSomeEngines, other: ForSomeEngines): boolean {
  return !dbms || (other.dbms?.every((engine) => dbms.includes(engine)) ?? false);
}

/**
 * SQLite numbers only a primary key of one column. Where `distribute` has added the tenant to such a key, it stays one
 * column there, and this index stands in for the pair, which foreign keys lead to.
 */
export function keyStandInOn({ name, columns, primaryKey, distribution }: Table, engine: Dbms): Index | undefined {
  if (engine !== 'sqlite' || distribution !== 'tenant' || primaryKey.length !== 2) return undefined;
  const strategy = columns.find((column) => column.name === primaryKey[0])?.generated?.strategy;
  if (strategy !== 'identity' && strategy !== 'sequence') return undefined;
  const indexName = withDigest(`UK_${name.name}`, displayName(name).toLowerCase());
  return { name: indexName, kind: 'uniqueIndex', columns: primaryKey };
}

const tablesByEngine = new WeakMap<Table, Map<Dbms, Table>>();

/** The table as an engine has it, without the parts that are for others. Plans compare tables by identity, so it is made once. */
export function tableOn(table: Table, engine: Dbms): Table {
  const { indexes, foreignKeys, checks = [] } = table;
  const isMade = (part: ForSomeEngines): boolean => isMadeOn(part, engine);
  const standIn = keyStandInOn(table, engine);
  if (!standIn && indexes.every(isMade) && foreignKeys.every(isMade) && checks.every(isMade)) return table;
  const known = tablesByEngine.get(table) ?? new Map<Dbms, Table>();
  const made = known.get(engine) ?? {
    ...table,
    ...(standIn && { primaryKey: table.primaryKey.slice(0, 1) }),
    indexes: indexes.filter(isMade).concat(standIn ?? []),
    foreignKeys: foreignKeys.filter(isMade),
    checks: checks.filter(isMade),
  };
  tablesByEngine.set(table, known.set(engine, made));
  return made;
}
