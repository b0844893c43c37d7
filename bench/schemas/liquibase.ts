import { dump } from 'js-yaml';
import type { Edit, History } from './history.js';
import { type Enum, enumsOf, type Index, type Sources, type Table } from './shape.js';
import { type Column, type ColumnKind, columnOf, columnsOf, indexesOf, viewQuery } from './stored.js';

type Engine = 'postgres' | 'mysql';

const notNull = { constraints: { nullable: false } };

function attributes(engine: Engine): Record<ColumnKind, object> {
  const onMysql = engine === 'mysql';
  const boolean = onMysql ? 'TINYINT(1)' : 'BOOLEAN';
  return {
    title: { type: 'VARCHAR(80)', ...notNull },
    label: { type: 'VARCHAR(255)' },
    count: { type: 'INT', defaultValueNumeric: 0, ...notNull },
    serial: { type: 'BIGINT' },
    flag: { type: boolean, defaultValueBoolean: false, ...notNull },
    price: { type: 'DECIMAL(12,2)' },
    moment: { type: onMysql ? 'DATETIME(6)' : 'TIMESTAMP WITH TIME ZONE' },
    note: { type: 'CLOB' },
    ratio: { type: 'DOUBLE' },
    day: { type: 'DATE' },
    data: { type: onMysql ? 'JSON' : 'JSONB' },
    stamp: { type: onMysql ? 'DATETIME(6)' : 'TIMESTAMP' },
    version: { type: 'BIGINT', defaultValueNumeric: 0, ...notNull },
    deleted: { type: boolean, defaultValueBoolean: false },
    owner: { type: 'BIGINT', defaultValueNumeric: 0 },
  };
}

/** `changelog.yaml`, which includes a file of one changeset for each step, as hope-db has. */
export function liquibaseSources({ steps }: History, engine: Engine): Sources {
  const files = steps.map(({ created, edit }, number) => {
    const known = enumsOf(steps[number - 1]?.tables ?? []);
    const types = engine === 'postgres' ? enumsOf(created).filter((it) => !known.includes(it)) : [];
    const changes = [
      // Liquibase has no change type for an enum.
      ...types.map((it) => ({ sql: { sql: `CREATE TYPE ${it.name} AS ENUM (${valuesOf(it)})` } })),
      ...created.flatMap((table) => creation(table, engine)),
      ...(edit ? [editChange(edit, engine)] : []),
    ];
    return [`steps/${number}.yaml`, changelog([{ changeSet: { id: `step${number}`, author: 'bench', changes } }])];
  });
  return { ...Object.fromEntries(files), 'changelog.yaml': changelog(files.map(([file]) => ({ include: { file } }))) };
}

function changelog(databaseChangeLog: readonly object[]): string {
  // A copy shares no objects, which would be written as aliases.
  return dump(JSON.parse(JSON.stringify({ databaseChangeLog })));
}

function creation(table: Table, engine: Engine): object[] {
  const { name: tableName, view } = table;
  const id = { column: { name: 'id', type: 'BIGINT', autoIncrement: true, constraints: { primaryKey: true } } };
  return [
    { createTable: { tableName, columns: [id, ...columnsOf(table).map((it) => column(tableName, it, engine))] } },
    ...indexesOf(table).map((index) => createIndex(tableName, index)),
    ...(view ? [{ createView: { viewName: view.name, selectQuery: viewQuery(table, view) } }] : []),
  ];
}

function editChange(edit: Edit, engine: Engine): object {
  const tableName = edit.table;
  switch (edit.type) {
    case 'addColumn':
      return { addColumn: { tableName, columns: [column(tableName, columnOf(edit.field), engine)] } };
    case 'addIndex':
      return createIndex(tableName, edit.index);
    case 'dropIndex':
      return { dropIndex: { tableName, indexName: edit.index.name } };
  }
}

function createIndex(tableName: string, { name: indexName, columns, unique }: Index): object {
  return { createIndex: { tableName, indexName, unique, columns: columns.map((name) => ({ column: { name } })) } };
}

function column(table: string, it: Column, engine: Engine): object {
  const { name } = it;
  if (it.kind === 'reference') {
    const constraints = { foreignKeyName: `fk_${table}_${name}`, references: `${it.target}(id)` };
    return { column: { name, type: 'BIGINT', constraints } };
  }
  if (it.kind !== 'enum') return { column: { name, ...attributes(engine)[it.kind] } };
  return { column: { name, type: engine === 'mysql' ? `ENUM(${valuesOf(it.of)})` : it.of.name } };
}

function valuesOf({ values }: Enum): string {
  return values.map((value) => `'${value}'`).join(', ');
}
