import { defined } from '../../model/exhaustive.js';
import { columnsUsedBy, deleteActionOf, withDeleteAction } from '../../model/parts.js';
import { type Check, dbmsNames, type ForeignKey, type Index, referentialActions } from '../../model/schema.js';
import { columnsIn } from '../../sql/expression.js';
import * as yaml from './shape.js';
import { custom, flag, list, mapping, optional, optionalList, required, type Shape, shapeOf } from './shape.js';

const columnNames = required('columnNames', yaml.names);
const dbms = optionalList('dbms', yaml.oneOf(dbmsNames));

function indexShape(nameKey: string, readKind: Shape<Index['kind']>['read']): Shape<Index> {
  const { read, write } = shapeOf<Omit<Index, 'columns'> & Partial<Pick<Index, 'columns'>>>(
    {
      kind: custom(readKind, (it) => ({ unique: it === 'uniqueIndex' || undefined })),
      name: required(nameKey, yaml.name),
      columns: {
        read: (fields) => (fields.optional('keys') ? undefined : columnNames.read(fields)),
        write: columnNames.write,
      },
      keys: optionalList('keys', yaml.text),
      using: optional('using', yaml.name),
      include: optionalList('include', yaml.name),
      where: optional('where', yaml.text),
      amongLive: flag('amongLive'),
      dbms,
    },
    ['name', 'columns', 'keys'],
  );
  // With `keys`, the columns follow from the rest, and are not written.
  return {
    read(fields) {
      const index = read(fields);
      if (index.columns && (index.where ?? index.using ?? index.include)) fields.required('keys');
      return { ...index, columns: index.columns ?? columnsUsedBy(index) };
    },
    write: (index, into) => write(index.keys ? { ...index, columns: undefined } : index, into),
  };
}

export const index = indexShape('indexName', (fields) => (fields.flag('unique') ? 'uniqueIndex' : 'index'));
export const uniqueKey = indexShape('constraintName', () => 'uniqueKey');

const [uniqueKeys, indexes] = [list('uniqueConstraints', mapping(uniqueKey)), list('indexes', mapping(index))];
export const allIndexes: Shape<readonly Index[]> = {
  read: (fields) => [...uniqueKeys.read(fields), ...indexes.read(fields)],
  write(all, into) {
    const keys = all.filter(({ kind }) => kind === 'uniqueKey');
    const others = all.filter(({ kind }) => kind !== 'uniqueKey');
    uniqueKeys.write(keys, into);
    indexes.write(others, into);
  },
};

const action = yaml.oneOf(referentialActions);
const writtenForeignKey = shapeOf<Omit<ForeignKey, 'cascade' | 'onDelete'> & { onDelete?: ForeignKey['onUpdate'] }>({
  name: required('constraintName', yaml.name),
  columns: columnNames,
  target: yaml.qualifiedName('referencedTableCatalogName', 'referencedTableSchemaName', 'referencedTableName'),
  targetColumns: required('referencedColumnNames', yaml.names),
  onDelete: optional('onDelete', action),
  onUpdate: optional('onUpdate', action),
  deferred: flag('initiallyDeferred'),
  dbms,
});

export const foreignKey: Shape<ForeignKey> = {
  read(fields) {
    const { onDelete, ...key } = writtenForeignKey.read(fields);
    return { ...key, ...withDeleteAction(onDelete) };
  },
  write: (key, into) => writtenForeignKey.write(defined({ ...key, onDelete: deleteActionOf(key) }), into),
};

const writtenCheck = shapeOf<Omit<Check, 'columns'>>({
  name: required('constraintName', yaml.name),
  sql: required('constraintBody', yaml.text),
  dbms,
});

export const check: Shape<Check> = {
  read(fields) {
    const written = writtenCheck.read(fields);
    return { ...written, columns: columnsIn(written.sql) };
  },
  write: writtenCheck.write,
};

export const allChecks = optionalList('checks', mapping(check));
