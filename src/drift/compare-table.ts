import type { CatalogColumn, CatalogTable, UnmanagedPart } from '../../dialects/api/catalog.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import { storedValues } from '../diff/enums.js';
import { formatType } from '../model/column-type.js';
import { displayName } from '../model/lookup.js';
import { deleteActionOf } from '../model/parts.js';
import type { Check, Column, ForeignKey, Index, Table } from '../model/schema.js';
import { asParts, asText, byAttribute, type Mismatch, type TableComparison, when } from './comparers.js';
import type { Difference } from './difference.js';
import { keysText } from './expressions.js';

// Ledgers store the labels and texts below, and `drift` accepts a difference only if they are still the same.

const compareColumn = byAttribute<Column, CatalogColumn>({
  name: 'only finds the counterpart',
  type: asText('type', ({ type }) => formatType(type)),
  nullable: asText('nullability', ({ nullable }) => (nullable ? 'NULL' : 'NOT NULL')),
  default: when<Column>(({ default: given }) => given?.kind !== 'sql', asText('default', defaultOf)),
  onUpdateNow: asText('ON UPDATE', ({ onUpdateNow }) => onUpdateNow && 'now'),
  computed: asText('computation', ({ computed }) => computed && (computed.virtual ? 'virtual' : 'stored')),
  collation: when<Column>(
    ({ collation }) => collation !== undefined,
    asText('collation', ({ collation }) => collation?.toLowerCase()),
  ),
  // A server that folds the names of tables folds those of sequences too.
  generated: (expected, actual) =>
    generationOf(expected)?.toLowerCase() === generationOf(actual)?.toLowerCase()
      ? []
      : asText('key generation', generationOf)(expected, actual),
  comment: asText('comment', commentOf, { harmless: true }),
  definition: compareDefinition,
  enum: asText('enum', ({ enum: it }) => (it?.native === undefined ? undefined : JSON.stringify(storedValues(it)))),
  role: 'invisible in a catalog',
  field: 'invisible in a catalog',
});

const compareIndex = byAttribute<Index>({
  name: 'only finds the counterpart',
  columns: when<Index>(
    ({ keys }) => !keys,
    asText('columns', (index) => (index.keys ? keysText(index) : listed(index.columns))),
  ),
  keys: 'compared by compareExpressions',
  where: 'compared by compareExpressions',
  using: asText('method', ({ using = 'btree' }) => using),
  include: asText('included columns', ({ include }) => include && listed(include)),
  dbms: 'invisible in a catalog',
  kind: asText('uniqueness', ({ kind, amongLive }) =>
    kind === 'index' ? 'not unique' : `unique${amongLive ? ' among live rows' : ''}`,
  ),
  amongLive: 'compared with kind',
});

const compareForeignKey = byAttribute<ForeignKey>({
  name: 'only finds the counterpart',
  columns: asText('columns', ({ columns }) => listed(columns)),
  target: asText('target', (key) => `${displayName(key.target).toLowerCase()} ${listed(key.targetColumns)}`),
  targetColumns: 'compared with target',
  cascade: asText('ON DELETE', (key) => deleteActionOf(key) ?? 'NO ACTION'),
  onDelete: 'compared with cascade',
  onUpdate: asText('ON UPDATE', ({ onUpdate }) => onUpdate ?? 'NO ACTION'),
  deferred: asText('timing', ({ deferred }) => (deferred ? 'deferred' : 'immediate')),
  dbms: 'invisible in a catalog',
});

const compareCheck = byAttribute<Check>({
  name: 'only finds the counterpart',
  sql: 'compared by compareExpressions',
  columns: 'compared with sql',
  dbms: 'invisible in a catalog',
});

const compareAttributesAndParts = byAttribute<Table, CatalogTable>({
  name: 'only finds the counterpart',
  primaryKey: asText('primary key', ({ primaryKey }) => (primaryKey.length > 0 ? listed(primaryKey) : undefined)),
  primaryKeyName: 'only finds the counterpart',
  collation: (table, actual) =>
    table.collation === undefined
      ? []
      : asText<Pick<Table, 'collation'>>('collation', (it) => it.collation?.toLowerCase())(table, actual.options ?? {}),
  rowLevelSecurity: asText('row-level security', ({ rowLevelSecurity }) => (rowLevelSecurity ? 'on' : 'off')),
  distribution: 'compared by compareDistribution',
  comment: asText('comment', commentOf, { harmless: true }),
  columns: asParts<Column, CatalogColumn>('column', (table, { columns }) => [table.columns, columns], {
    counterparts: ({ name }, { table, catalog }) => [catalog.column(table.name, name) ?? []].flat(),
    compare(column, actual, comparison) {
      if (comparison.defined.has(column.name.toLowerCase())) return [];
      const found = compareColumn(column, readAs(column, actual, comparison), comparison);
      // The whole definition would only repeat a difference in type, nullability, default or key generation.
      return found.every(({ harmless }) => harmless) ? found : found.filter((one) => one.attribute !== 'definition');
    },
  }),
  indexes: asParts<Index>('index', (table, { indexes }) => [table.indexes, indexes], {
    counterparts: (index, { table, catalog }) => catalog.indexes(table, index),
    compare: compareIndex,
    isImplied: (index, comparison) => index.kind !== 'index' && isOnDefinedColumns(index, comparison),
  }),
  foreignKeys: asParts<ForeignKey>('foreignKey', (table, { foreignKeys }) => [table.foreignKeys, foreignKeys], {
    counterparts: (key, { table, catalog }) => catalog.foreignKeys(table, key),
    compare: compareForeignKey,
    isImplied: isOnDefinedColumns,
  }),
  checks: asParts<Check>('check', (table, { checks = [] }) => [table.checks ?? [], checks], {
    counterparts: (check, { table, catalog }) => catalog.checks(table, check),
    compare: compareCheck,
  }),
  entity: 'invisible in a catalog',
  secondary: 'invisible in a catalog',
  scripts: 'invisible in a catalog',
});

/** What is missing or changed, and then what was added. `catalog` comes from `lookUpDeclared`. */
export function compareTable(declared: Table, catalog: CatalogLookup, dialect: Dialect): Difference[] {
  const { name, columns, indexes, foreignKeys, checks = [] } = declared;
  const subject = { table: name, kind: 'table', name: name.name };
  const found = catalog.table(name);
  if (!found) return [{ ...subject, problem: 'missing' }];
  const actual = declared.primaryKey.length === 0 ? withoutGeneratedKey(found) : found;

  const comparison: TableComparison = {
    table: dialect.normalize(declared, actual),
    catalog,
    dialect,
    declaredNames: new Map(
      [...columns, ...indexes, ...foreignKeys, ...checks].map(({ name }) => [dialect.sql.fold(name), name]),
    ),
    defined: new Set(columns.flatMap(({ name, definition }) => (definition === undefined ? [] : name.toLowerCase()))),
  };
  const unmanaged = actual.extras
    .filter((part) => !isOnDefinedColumns(part, comparison) && !isDefinedCheck(part, comparison))
    .map(({ kind, name }): Mismatch => ({ kind, name, problem: 'added' }));
  return [...compareAttributesAndParts(comparison.table, actual, comparison), ...unmanaged]
    .sort((a, b) => Number(a.problem === 'added') - Number(b.problem === 'added'))
    .map((mismatch) => ({ ...subject, ...mismatch }));
}

/** A key that the server gave the table by itself is the server's affair, like a hidden row id. */
function withoutGeneratedKey(table: CatalogTable): CatalogTable {
  const key = table.options?.generatedKey;
  return key ? { ...table, primaryKey: [], columns: table.columns.filter(({ name }) => name !== key) } : table;
}

/** Where a native type stands for two of hope-db's, the catalog has picked one without knowing what is declared. */
function readAs({ type }: Column, actual: CatalogColumn, comparison: TableComparison): CatalogColumn {
  const declaredSql = comparison.dialect.sql.type(type).toLowerCase();
  // A reference to an unsigned key is declared like that key, which may be as the signed type.
  if (
    actual.nativeType.replace(/\(\d+\)/, '') === `${declaredSql} unsigned` &&
    hasTypeOfItsTarget(actual, comparison)
  ) {
    return { ...actual, type };
  }
  if (declaredSql !== 'tinyint(1)' || actual.type.name !== 'TINYINT') return actual;

  // MySQL's boolean differs from its TINYINT only by a display width, which Liquibase leaves out.
  const given = actual.default;
  const isFlag = given?.kind === 'literal' && ['0', '1'].includes(given.value);
  return {
    ...actual,
    type,
    default: isFlag ? { kind: 'literal', value: String(given.value === '1') } : given,
    definition: actual.definition ?? actual.nativeType,
  };
}

/**
 * A catalog column has a `definition` when hope-db would not have made it so. NOT NULL and the default are cut from the
 * text, so that an adopted type is still accepted after a migration changes those. They are cut as plain text, where
 * `parseDefinition` would cut otherwise, because ledgers store the result.
 */
function compareDefinition(column: Column, actual: CatalogColumn, comparison: TableComparison): Mismatch[] {
  const whole = actual.definition?.replace(' NOT NULL', '');
  if (whole === undefined || (whole === actual.nativeType && hasTypeOfItsTarget(actual, comparison))) return [];
  const expected = comparison.dialect.sql.type(column.type);
  const bare = actual.default ? whole.replace(/ DEFAULT .*?(?= ON UPDATE |$)/s, '') : whole;
  const text = bare.toLowerCase() === expected.toLowerCase() ? whole : bare;
  return [{ problem: 'changed', attribute: 'definition', expected, actual: text, harmless: true }];
}

/** A column that refers to an adopted key is given that key's native type, since a foreign key may need the same. */
function hasTypeOfItsTarget({ name, nativeType }: CatalogColumn, { table, catalog }: TableComparison): boolean {
  return table.foreignKeys.some(({ columns, target, targetColumns }) => {
    const key = targetColumns[columns.indexOf(name)];
    return key !== undefined && catalog.column(target, key)?.nativeType === nativeType;
  });
}

/** A `column_definition` may declare keys on its column. */
function isOnDefinedColumns({ columns = [] }: Pick<UnmanagedPart, 'columns'>, { defined }: TableComparison): boolean {
  return columns.length > 0 && columns.every((name) => defined.has(name.toLowerCase()));
}

/** It may also declare a CHECK, which can use other columns too. Not every engine lists a CHECK's columns. */
function isDefinedCheck({ kind, columns = [] }: UnmanagedPart, { defined }: TableComparison): boolean {
  if (kind !== 'check') return false;
  return columns.length > 0 ? columns.some((name) => defined.has(name.toLowerCase())) : defined.size > 0;
}

function listed(names: readonly string[]): string {
  return `(${names.join(', ').toLowerCase()})`;
}

function defaultOf({ default: given }: Column): string | undefined {
  if (given?.kind === 'sql') return given.sql;
  return given?.kind === 'now' ? 'now' : JSON.stringify(given?.value);
}

function generationOf({ generated }: Column): string | undefined {
  return generated && ('name' in generated ? `${generated.strategy} ${generated.name}` : generated.strategy);
}

function commentOf({ comment }: Table | Column): string | undefined {
  return comment ? JSON.stringify(comment) : undefined;
}
