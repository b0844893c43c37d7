import type { Index, ObjectName } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry } from '../../api/adoption.js';
import type { CatalogTable } from '../../api/catalog.js';
import { entriesFor } from '../../shared/introspect/pull.js';
import { storedForeignKeySql } from '../sql/ddl.js';
import { identityName, primaryKeyName } from '../sql/names.js';
import { qualifyStored, quoteStored, storedList } from '../sql/syntax.js';
import { lateChanges } from './pull-columns.js';
import type { SequenceFacts } from './pull-queries.js';
import type { NameOf, RelationRows } from './queries.js';

interface TableFacts {
  readonly relation: RelationRows | undefined;
  /** Finds a sequence in the table's schema. */
  sequenceOf(name: string): SequenceFacts | undefined;
  readonly nameOf: NameOf;
}

/** The `liquibase` entries that turn the table which the pulled options build into the one in the catalog. */
export function tableEntries(table: CatalogTable, gaps: Gaps, facts: TableFacts): LiquibaseEntry[] {
  const { columns = [], indexes = [], constraints = [] } = facts.relation ?? {};
  const rows = new Map(columns.map((row) => [row.name, row]));
  const alter = (action: string): string => `ALTER TABLE ${qualifyStored(table.name)} ${action}`;
  const indexSql = ({ name, kind, columns }: Index): string[] =>
    kind === 'uniqueKey'
      ? [alter(`ADD CONSTRAINT ${quoteStored(name)} UNIQUE ${storedList(columns)}`)]
      : indexes.flatMap((row) => (row.name === name && row.sql) || []);
  const missing = gaps.foreignKeys.flatMap(({ key, builtAs }) => (builtAs === undefined ? key : []));

  return [
    {
      comment: 'Columns that use types, functions or sequences of the database',
      sql: table.columns.flatMap((column) => lateChanges(table, column, rows.get(column.name))).map(alter),
    },
    { comment: 'The names that the database has for keys and sequences', sql: renames(table, gaps) },
    { comment: 'Settings', sql: [...sequenceSettings(table, facts), ...tableSettings(table, facts).map(alter)] },
    ...entriesFor(
      [
        { kind: 'index', create: gaps.indexes.flatMap(({ key, builtAs }) => (builtAs ? [] : indexSql(key))) },
        ...table.extras,
        { kind: 'foreignKey', create: missing.map((key) => alter(`ADD ${storedForeignKeySql(key)}`)) },
      ],
      constraints.flatMap(({ target, awaitsTarget }) => (target && awaitsTarget ? facts.nameOf(target) : [])),
    ),
  ];
}

function renames(table: CatalogTable, { built, indexes, foreignKeys }: Gaps): string[] {
  const qualified = (name: string): string => qualifyStored({ ...table.name, name });
  const rename = (from: string | undefined, to: string | undefined, head: (from: string) => string): string[] =>
    from === undefined || to === undefined || from === to ? [] : [`${head(from)} TO ${quoteStored(to)}`];
  const index = (from: string): string => `ALTER INDEX ${qualified(from)} RENAME`;
  const sequence = (from: string): string => `ALTER SEQUENCE ${qualified(from)} RENAME`;
  const constraint = (from: string): string =>
    `ALTER TABLE ${qualifyStored(table.name)} RENAME CONSTRAINT ${quoteStored(from)}`;
  return [
    ...rename(primaryKeyName(built.name), table.primaryKeyName, index),
    ...table.columns.flatMap(({ name, generated, options }) =>
      generated ? rename(identityName(built.name, name), options?.sequence, sequence) : [],
    ),
    ...indexes.flatMap(({ key, builtAs }) => rename(builtAs, key.name, index)),
    ...foreignKeys.flatMap(({ key, builtAs }) => rename(builtAs, key.name, constraint)),
  ];
}

function sequenceSettings({ name: table, columns }: CatalogTable, facts: TableFacts): string[] {
  return columns.flatMap(({ nativeType, options }) => {
    const sequence = options?.sequence === undefined ? undefined : facts.sequenceOf(options.sequence);
    return sequence ? sequenceSql({ ...table, name: sequence.name }, sequence, true, nativeType) : [];
  });
}

/** Creates a sequence, or alters one that `exists` with default settings. Either way it starts out as a `madeAs`. */
export function sequenceSql(name: ObjectName, facts: SequenceFacts, exists: boolean, madeAs = 'bigint'): string[] {
  const clauses = [facts.type === madeAs ? '' : `AS ${facts.type}`, facts.settings].filter(Boolean);
  if (!exists) return [['CREATE SEQUENCE', qualifyStored(name), ...clauses].join(' ')];
  return clauses.length > 0 ? [`ALTER SEQUENCE ${qualifyStored(name)} ${clauses.join(' ')} RESTART`] : [];
}

function tableSettings({ rowLevelSecurity }: CatalogTable, { relation }: TableFacts): string[] {
  return [
    ...(relation?.nonDefaultOptions.UNLOGGED ? ['SET UNLOGGED'] : []),
    ...(relation?.storageOptions ? [`SET (${relation.storageOptions})`] : []),
    ...(relation?.enablesSecurity && !rowLevelSecurity ? ['ENABLE ROW LEVEL SECURITY'] : []),
    ...(relation?.forcesSecurity && !rowLevelSecurity ? ['FORCE ROW LEVEL SECURITY'] : []),
  ];
}
