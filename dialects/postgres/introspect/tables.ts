import type { ForeignKey, Index } from '../../../src/model/schema.js';
import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import { qualifyStored, quoteStored } from '../sql/syntax.js';
import { catalogColumn, columnNamer } from './columns.js';
import { declaredColumn } from './declared-columns.js';
import { declaredCheck, declaredForeignKey, declaredIndex } from './declared-parts.js';
import type { TableDetails } from './details.js';
import type { NameOf, RelationRows } from './queries.js';

export function catalogTable(
  relation: RelationRows,
  nameOf: NameOf,
  defaultSchema: string,
  details?: TableDetails,
): CatalogTable {
  const options = { ...details, ...(relation.hidesRows && { hidesRows: 'true' as const }) };
  const { extras, ...keys } = keysOf(relation, nameOf);
  return {
    name: nameOf(relation),
    ...(relation.comment !== null && { comment: relation.comment }),
    columns: relation.columns.map((row) => {
      const ownSequence = relation.sequences.find(({ column }) => column === row.number)?.name;
      const column = catalogColumn(row, { ownSequence, tableSchema: relation.schema, defaultSchema });
      const declaration = declaredColumn(column, row, relation);
      return declaration ? { ...column, declaration } : column;
    }),
    ...keys,
    scripts: [],
    ...(relation.secured && { rowLevelSecurity: true }),
    ...(Object.keys(options).length > 0 && { options }),
    ...(Object.keys(relation.nonDefaultOptions).length > 0 && { quirks: relation.nonDefaultOptions }),
    extras: [...extras, ...unmanagedPartsOf(relation)],
  };
}

/** An index or constraint that a Table cannot express goes among the `extras`. */
function keysOf(relation: RelationRows, nameOf: NameOf) {
  const namesOf = columnNamer(relation);
  const addConstraint = (constraint: string, sql: string): string =>
    `ALTER TABLE ${qualifyStored(nameOf(relation))} ADD CONSTRAINT ${quoteStored(constraint)} ${sql}`;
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
      const index = declaredIndex(row, columns);
      const part: UnmanagedPart = { kind: 'index', name: row.name, columns, create: row.valid ? [create] : [] };
      extras.push(index ? { ...part, declaration: { index } } : part);
      continue;
    }
    const kind = row.constraint ? 'uniqueKey' : row.unique ? 'uniqueIndex' : 'index';
    indexes.push({ name: row.name, kind, columns: namesOf(row.columns), ...(amongLive && { amongLive }) });
  }

  for (const { name, columns: numbers, target, cascade, sql } of relation.constraints) {
    const columns = namesOf(numbers ?? []);
    const key = target && { name, columns, target: nameOf(target), targetColumns: target.columns };
    if (sql !== null) {
      const part: UnmanagedPart = {
        kind: key ? 'foreignKey' : 'check',
        name,
        columns,
        create: [addConstraint(name, sql)],
      };
      const declaration = key
        ? { foreignKey: declaredForeignKey(key, sql) }
        : { check: declaredCheck(name, sql, columns) };
      extras.push((declaration.foreignKey ?? declaration.check) ? { ...part, declaration } : part);
    } else if (key) {
      foreignKeys.push(cascade ? { ...key, cascade } : key);
    }
  }

  const primaryKey = namesOf(primary?.columns ?? []);
  return { primaryKey, ...(primary && { primaryKeyName: primary.name }), indexes, foreignKeys, extras };
}

export function unmanagedPartsOf(relation: RelationRows): UnmanagedPart[] {
  return relation.unmanagedParts.map(({ kind, name, columns, create }) => ({
    kind,
    name,
    columns: columnNamer(relation)(columns),
    create: create.filter((statement) => statement !== null),
  }));
}
