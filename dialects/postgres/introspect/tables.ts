import type { ForeignKey, Index, ObjectName } from '../../../src/model/schema.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import { commentSql } from '../sql/ddl.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import { liveColumn } from './columns.js';
import type {
  AttachmentRow,
  ColumnRow,
  ConstraintRow,
  IndexRow,
  RelationRow,
  SequenceRow,
  ViewRow,
} from './queries.js';
import type { PostgresView } from './views.js';

export interface Relation extends RelationRow {
  readonly columns: readonly ColumnRow[];
  readonly sequences: readonly SequenceRow[];
  readonly indexes: readonly IndexRow[];
  readonly constraints: readonly ConstraintRow[];
  readonly attachments: readonly AttachmentRow[];
}

export interface Naming {
  readonly defaultSchema: string;
  nameOf(relation: { readonly schema: string; readonly name: string }): ObjectName;
}

export function liveTable(relation: Relation, { nameOf, defaultSchema }: Naming): CatalogTable {
  const name = nameOf(relation);
  const namesOf = columnNamer(relation);
  const addConstraint = (constraint: string, sql: string): string =>
    `ALTER TABLE ${qualifyStored(name)} ADD CONSTRAINT ${quoteStored(constraint)} ${sql}`;
  const primary = relation.indexes.find((row) => row.constraint === 'p');
  const [indexes, foreignKeys, extras]: [Index[], ForeignKey[], UnmanagedPart[]] = [[], [], []];

  for (const row of relation.indexes) {
    if (row === primary) continue;
    const { unusual } = row;
    const amongLive =
      row.unique && unusual?.plain && /^\((?:"(?:[^"]|"")+"|\w+) IS NOT TRUE\)$/.test(row.predicate ?? '');
    if (unusual && !amongLive) {
      const create = row.constraint ? addConstraint(row.name, unusual.sql) : unusual.sql;
      const columns = namesOf([...new Set([...row.columns, ...unusual.uses])]);
      extras.push({ kind: 'index', name: row.name, columns, create: row.valid ? [create] : [] });
      continue;
    }
    const kind = row.constraint ? 'uniqueKey' : row.unique ? 'uniqueIndex' : 'index';
    indexes.push({ name: row.name, kind, columns: namesOf(row.columns), ...(amongLive && { amongLive }) });
  }

  for (const { name: constraint, columns: numbers, target, cascade, sql } of relation.constraints) {
    const columns = namesOf(numbers ?? []);
    if (sql !== null) {
      extras.push({
        kind: target ? 'foreignKey' : 'check',
        name: constraint,
        columns,
        create: [addConstraint(constraint, sql)],
      });
    } else if (target) {
      foreignKeys.push({
        name: constraint,
        columns,
        target: nameOf(target),
        targetColumns: target.columns,
        ...(cascade && { cascade }),
      });
    }
  }

  return {
    name,
    ...(relation.comment !== null && { comment: relation.comment }),
    columns: relation.columns.map((row) => {
      const ownSequence = relation.sequences.find(({ column }) => column === row.number)?.name;
      return liveColumn(row, { ownSequence, tableSchema: relation.schema, defaultSchema });
    }),
    primaryKey: namesOf(primary?.columns ?? []),
    ...(primary && { primaryKeyName: primary.name }),
    indexes,
    foreignKeys,
    scripts: [],
    ...(relation.secured && { rowLevelSecurity: true }),
    ...(relation.hidesRows && { options: { hidesRows: 'true' } }),
    ...(Object.keys(relation.quirks).length > 0 && { quirks: relation.quirks }),
    extras: [...extras, ...attachmentsOf(relation)],
  };
}

export function liveView(relation: Relation, row: ViewRow, { nameOf }: Naming): PostgresView {
  const name = nameOf(relation);
  const qualified = qualifyStored(name);
  const uses = row.uses.map((use) => ({ relation: nameOf(use), columns: use.columns }));
  const create = [
    `CREATE VIEW ${qualified} AS\n${row.sql}`,
    ...commentSql(`VIEW ${qualified}`, undefined, relation.comment ?? undefined),
    ...relation.columns.flatMap((column) =>
      commentSql(`COLUMN ${qualified}.${quoteStored(column.name)}`, undefined, column.comment ?? undefined),
    ),
  ];
  return {
    name,
    ...(relation.comment !== null && { comment: relation.comment }),
    columns: relation.columns.map((column) => column.name),
    sql: row.sql,
    reads: uses.map((use) => use.relation),
    uses,
    // A materialized view holds rows, which its query may no longer give.
    create: relation.kind === 'm' ? [] : create,
    grants: row.grants,
    extras: attachmentsOf(relation),
    options: {
      ...(row.owner !== null && { owner: row.owner }),
      ...(row.options && { with: row.options }),
      ...(row.defaultGrantees !== null && { defaultGrantees: row.defaultGrantees }),
    },
  };
}

function columnNamer({ columns }: Relation): (numbers: readonly number[]) => string[] {
  const names = new Map(columns.map(({ number, name }) => [number, name]));
  return (numbers) => numbers.flatMap((number) => names.get(number) ?? []);
}

function attachmentsOf(relation: Relation): UnmanagedPart[] {
  return relation.attachments.map(({ kind, name, columns, create }) => ({
    kind,
    name,
    columns: columnNamer(relation)(columns),
    create: create.filter((statement) => statement !== null),
  }));
}
