import type { Index } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry } from '../../api/adoption.js';
import type { CatalogTable } from '../../api/catalog.js';
import { beyondFile, entriesFor } from '../../shared/introspect/pull.js';
import { storedForeignKeySql } from '../sql/ddl.js';
import { identityName } from '../sql/names.js';
import { fold, qualifyStored, quoteStored, storedList } from '../sql/syntax.js';
import { ownSequenceOf } from './pull-columns.js';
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
  const { indexes = [], constraints = [] } = facts.relation ?? {};
  const alter = (action: string): string => `ALTER TABLE ${qualifyStored(table.name)} ${action}`;
  const indexSql = ({ name, kind, columns }: Index): string[] =>
    kind === 'uniqueKey'
      ? [alter(`ADD CONSTRAINT ${quoteStored(name)} UNIQUE ${storedList(columns)}`)]
      : indexes.flatMap((row) => (row.name === name && row.sql) || []);
  const missing = gaps.foreignKeys.flatMap(({ key, builtAs }) => (builtAs === undefined ? key : []));

  return [
    { comment: 'The names that the database has for keys and sequences', sql: renames(table, gaps) },
    ...entriesFor(
      [
        { kind: 'index', create: gaps.indexes.flatMap(({ key, builtAs }) => (builtAs ? [] : indexSql(key))) },
        ...table.extras.map(beyondFile),
        { kind: 'foreignKey', create: missing.map((key) => alter(`ADD ${storedForeignKeySql(key)}`)) },
      ],
      constraints.flatMap(({ target }) => (target ? facts.nameOf(target) : [])),
    ),
    {
      comment: 'Settings',
      sql: [
        ...sequenceSettings(table, facts),
        ...tableSettings(table, facts).map(alter),
        ...indexSettings(table, facts),
      ],
    },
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
    ...rename(built.primaryKeyName && fold(built.primaryKeyName), table.primaryKeyName, index),
    ...table.columns.flatMap((column) =>
      rename(identityName(built.name, column.name), ownSequenceOf(column), sequence),
    ),
    ...indexes.flatMap(({ key, builtAs }) => rename(builtAs, key.name, index)),
    ...foreignKeys.flatMap(({ key, builtAs }) => rename(builtAs, key.name, constraint)),
  ];
}

/** Of the sequences that come with the columns. One that has an SQL file lacks only its owner. */
function sequenceSettings({ name: table, columns }: CatalogTable, facts: TableFacts): string[] {
  return columns.flatMap((column) => {
    const { generated, options, nativeType } = column;
    const ofKey = generated?.strategy === 'sequence' ? generated.name : undefined;
    const sequence = facts.sequenceOf(ofKey ?? options?.sequence ?? '');
    if (!sequence) return [];
    const alter = `ALTER SEQUENCE ${qualifyStored({ ...table, name: sequence.name })}`;
    if (!ofKey && !ownSequenceOf(column))
      return `${alter} OWNED BY ${qualifyStored(table)}.${quoteStored(column.name)}`;
    const clauses = sequenceClauses(sequence, ofKey ? 'bigint' : nativeType);
    return clauses.length > 0 ? `${alter} ${clauses.join(' ')} RESTART` : [];
  });
}

/** What a sequence has beyond the defaults for one of type `madeAs`. */
export function sequenceClauses({ type, settings }: SequenceFacts, madeAs = 'bigint'): string[] {
  return [type === madeAs ? '' : `AS ${type}`, settings].filter(Boolean);
}

/** No option declares the storage parameters of an index. One that is among the `extras` has them in its SQL. */
function indexSettings({ name: table, extras }: CatalogTable, { relation }: TableFacts): string[] {
  return (relation?.indexes ?? []).flatMap(({ name, storageOptions }) =>
    storageOptions && !extras.some((extra) => extra.name === name)
      ? `ALTER INDEX ${qualifyStored({ ...table, name })} SET (${storageOptions})`
      : [],
  );
}

function tableSettings({ rowLevelSecurity }: CatalogTable, { relation }: TableFacts): string[] {
  return [
    ...(relation?.nonDefaultOptions.UNLOGGED ? ['SET UNLOGGED'] : []),
    ...(relation?.storageOptions ? [`SET (${relation.storageOptions})`] : []),
    ...(relation?.enablesSecurity && !rowLevelSecurity ? ['ENABLE ROW LEVEL SECURITY'] : []),
    ...(relation?.forcesSecurity && !rowLevelSecurity ? ['FORCE ROW LEVEL SECURITY'] : []),
  ];
}
