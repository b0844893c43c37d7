import { defined } from '../../../src/model/exhaustive.js';
import { columnsUsedBy, withDeleteAction } from '../../../src/model/parts.js';
import { type ForeignKey, type Index, type ObjectName, referentialActions } from '../../../src/model/schema.js';
import { placeholder } from '../../../src/sql/expression.js';
import { formatIndexKey } from '../../../src/sql/index-key.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import { alterSql, words } from '../sql/ddl.js';
import { asCreated, foreignKeySql, liveColumn } from '../sql/keys.js';
import { namesIn } from '../sql/mentions.js';
import { quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { declaredExpression, expressionSql } from './expressions.js';
import type { CatalogRows, IndexRow, OfTable } from './queries.js';

/** A foreign key with an ON DELETE or ON UPDATE that `foreignKeys` has no place for. */
interface UnmanagedForeignKey extends UnmanagedPart {
  readonly key: ForeignKey;
}

/** An index with an expression among its parts. Its `columns` are those of its other parts. */
interface FunctionalIndex extends UnmanagedPart {
  readonly expressionColumns: readonly string[];
}

export function expressionColumnsOf(part: UnmanagedPart | FunctionalIndex): readonly string[] | undefined {
  return 'expressionColumns' in part ? part.expressionColumns : undefined;
}

export function foreignKeysOf({ foreignKeys, extras }: CatalogTable): ForeignKey[] {
  return [
    ...foreignKeys,
    ...extras.filter((extra): extra is UnmanagedForeignKey => 'key' in extra).map(({ key }) => key),
  ];
}

export function readIndexes(table: ObjectName, rows: readonly IndexRow[], variant: MysqlVariant) {
  const [primaryKey, indexes, extras]: [string[], Index[], UnmanagedPart[]] = [[], [], []];
  for (const parts of partsByName(rows)) {
    const [{ name, nonUnique, method }] = parts;
    const columns = parts.flatMap(({ column }) => column ?? []);
    const unique = Number(nonUnique) === 0;
    const isPlain = parts.every((part) => part.column !== null && part.prefix === null && part.order !== 'D');
    if (name === 'PRIMARY') {
      primaryKey.push(...columns);
    } else if (method === 'BTREE' && isPlain) {
      const amongLive = columns.at(-1) === liveColumn;
      const index: Index = { name, kind: unique ? 'uniqueKey' : 'index', columns };
      indexes.push(amongLive ? { ...index, columns: columns.slice(0, -1), amongLive } : index);
    } else {
      const kind = words(unique && 'UNIQUE', (method === 'FULLTEXT' || method === 'SPATIAL') && method, 'INDEX');
      const clause = `ADD ${kind} ${quote(name)} (${parts.map((part) => partSql(part, variant)).join(', ')})`;
      const expressions = parts.flatMap(({ expression }) => (expression ? expressionSql(expression, variant) : []));
      const functional = expressions.length > 0 && { expressionColumns: namesIn(expressions.join(', ')) };
      const declaration = { index: declaredIndex(parts, variant) };
      extras.push({ kind: 'index', name, columns, create: [alterSql(table, [clause])], ...functional, declaration });
    }
  }
  return { primaryKey, indexes, extras };
}

function declaredIndex(parts: readonly [IndexRow, ...IndexRow[]], variant: MysqlVariant): Index {
  const [{ name, nonUnique, method }] = parts;
  const amongLive = parts.at(-1)?.column === liveColumn || undefined;
  const keys = parts.slice(0, amongLive && -1).map(({ column, expression, prefix, order }) =>
    formatIndexKey({
      expression: expression ? declaredExpression(expressionSql(expression, variant)) : placeholder(column ?? ''),
      column: column ?? undefined,
      length: prefix === null || method === 'SPATIAL' ? undefined : Number(prefix),
      descending: order === 'D' || undefined,
    }),
  );
  const kind = Number(nonUnique) === 0 ? 'uniqueKey' : 'index';
  const using = method === 'BTREE' ? undefined : method.toLowerCase();
  return defined({ name, kind, columns: columnsUsedBy({ keys }), keys, using, amongLive });
}

function partSql({ column, expression, prefix, order, method }: IndexRow, variant: MysqlVariant): string {
  const length = prefix === null || method === 'SPATIAL' ? '' : `(${prefix})`;
  const value = expression ? `(${expressionSql(expression, variant)})` : `${quote(column ?? '')}${length}`;
  return `${value}${order === 'D' ? ' DESC' : ''}`;
}

export function readForeignKeys(table: ObjectName, place: OfTable, rows: CatalogRows) {
  const [foreignKeys, extras]: [ForeignKey[], UnmanagedForeignKey[]] = [[], []];
  const rules = rows.rules(place);
  for (const parts of partsByName(rows.foreignKeys(place))) {
    const [{ name, targetSchema, targetTable }] = parts;
    const { onDelete = 'RESTRICT', onUpdate = 'RESTRICT' } = rules.find((rule) => rule.name === name) ?? {};
    const columns = parts.map(({ column }) => column);
    const targetColumns = parts.map(({ targetColumn }) => targetColumn);
    const key: ForeignKey = { name, columns, target: rows.nameOf(targetSchema, targetTable), targetColumns };
    if (restricts(onUpdate) && (restricts(onDelete) || onDelete === 'CASCADE')) {
      foreignKeys.push(restricts(onDelete) ? key : { ...key, cascade: true });
    } else {
      const clause = `ADD ${foreignKeySql(key)} ON DELETE ${onDelete} ON UPDATE ${onUpdate}`;
      const [deleting, updating] = [onDelete, onUpdate].map((rule) => referentialActions.find((it) => it === rule));
      const declared = asCreated(defined({ ...key, ...withDeleteAction(deleting), onUpdate: updating }), rows.variant);
      // InnoDB refuses to do SET DEFAULT, though MySQL records it.
      const declaration = ![onDelete, onUpdate].includes('SET DEFAULT') && { declaration: { foreignKey: declared } };
      extras.push({ kind: 'foreignKey', name, columns, create: [alterSql(table, [clause])], key, ...declaration });
    }
  }
  return { foreignKeys, extras };
}

function restricts(rule: string): boolean {
  return rule === 'RESTRICT' || rule === 'NO ACTION';
}

function partsByName<Part extends { readonly name: string; readonly position: number | string }>(
  rows: readonly Part[],
): Iterable<[Part, ...Part[]]> {
  const groups = new Map<string, [Part, ...Part[]]>();
  for (const row of rows.toSorted((a, b) => Number(a.position) - Number(b.position))) {
    if (!groups.get(row.name)?.push(row)) groups.set(row.name, [row]);
  }
  return groups.values();
}
