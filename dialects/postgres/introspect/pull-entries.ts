import type { ForeignKey, Index, ObjectName } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry } from '../../api/adoption.js';
import type { CatalogTable } from '../../api/catalog.js';
import { entriesFor } from '../../shared/introspect/pull.js';
import { identityName, primaryKeyName } from '../sql/names.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import { lateChanges } from './pull-columns.js';
import type { ColumnFacts, RelationFacts, SequenceFacts } from './pull-queries.js';

export interface TableFacts {
  readonly relation: RelationFacts | undefined;
  column(name: string): ColumnFacts | undefined;
  /** One in the table's schema. */
  sequence(name: string): SequenceFacts | undefined;
  /** The tables that it refers to by a column or key which only their own entries complete. */
  readonly awaits: readonly ObjectName[];
}

export function finish(table: CatalogTable, gaps: Gaps, facts: TableFacts): LiquibaseEntry[] {
  const alter = (action: string): string => `ALTER TABLE ${qualifyStored(table.name)} ${action}`;
  const statements = new Map(facts.relation?.indexes);
  const indexSql = ({ name, kind, columns }: Index): string[] =>
    kind === 'uniqueKey'
      ? [alter(`ADD CONSTRAINT ${quoteStored(name)} UNIQUE ${listed(columns)}`)]
      : [statements.get(name) ?? []].flat();
  const missing = gaps.foreignKeys.flatMap(({ key, builtAs }) => (builtAs === undefined ? key : []));

  return [
    {
      comment: 'Columns that use types, functions or sequences of the database',
      sql: table.columns.flatMap((column) => lateChanges(table, column, facts.column(column.name))).map(alter),
    },
    { comment: 'The names that the database has for keys and sequences', sql: renames(table, gaps) },
    { comment: 'Settings', sql: [...sequenceSettings(table, facts), ...tableSettings(table, facts).map(alter)] },
    ...entriesFor(
      [
        ...gaps.indexes.flatMap(({ key, builtAs }) =>
          builtAs ? [] : { kind: 'index' as const, create: indexSql(key) },
        ),
        ...table.extras,
        ...missing.map((key) => ({ kind: 'foreignKey' as const, create: [alter(addForeignKey(key))] })),
      ],
      facts.awaits,
    ),
  ];
}

function listed(columns: readonly string[]): string {
  return `(${columns.map(quoteStored).join(', ')})`;
}

function addForeignKey({ name, columns, target, targetColumns, cascade }: ForeignKey): string {
  const references = `${qualifyStored(target)} ${listed(targetColumns)}${cascade ? ' ON DELETE CASCADE' : ''}`;
  return `ADD CONSTRAINT ${quoteStored(name)} FOREIGN KEY ${listed(columns)} REFERENCES ${references}`;
}

function renames(table: CatalogTable, { built, indexes, foreignKeys }: Gaps): string[] {
  const beside = (name: string): string => qualifyStored({ ...table.name, name });
  const rename = (from: string | undefined, to: string | undefined, head: (from: string) => string): string[] =>
    from === undefined || to === undefined || from === to ? [] : [`${head(from)} TO ${quoteStored(to)}`];
  const index = (from: string): string => `ALTER INDEX ${beside(from)} RENAME`;
  const sequence = (from: string): string => `ALTER SEQUENCE ${beside(from)} RENAME`;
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
    const sequence = options?.sequence === undefined ? undefined : facts.sequence(options.sequence);
    if (!sequence) return [];
    const clauses = [sequence.type === nativeType ? '' : `AS ${sequence.type}`, sequence.settings].filter(Boolean);
    const name = qualifyStored({ ...table, name: sequence.name });
    return clauses.length > 0 ? [`ALTER SEQUENCE ${name} ${clauses.join(' ')} RESTART`] : [];
  });
}

function tableSettings({ rowLevelSecurity }: CatalogTable, { relation }: TableFacts): string[] {
  return [
    ...(relation?.unlogged ? ['SET UNLOGGED'] : []),
    ...(relation?.options ? [`SET (${relation.options})`] : []),
    ...(relation?.secured && !rowLevelSecurity ? ['ENABLE ROW LEVEL SECURITY'] : []),
    ...(relation?.forced && !rowLevelSecurity ? ['FORCE ROW LEVEL SECURITY'] : []),
  ];
}
