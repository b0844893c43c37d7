import { closedMessage } from './message-reader.js';
import { dbmsNumbers } from './persistence.js';
import { dbTypeHints } from './type-hints.js';
import {
  boolean,
  enumeration,
  integer,
  located,
  nonEmptyText,
  text,
  type ValueOf,
  type ValueReader,
} from './value-readers.js';

// The `hope.db` options, which say what `hope.persistence` cannot. hope/db/options.proto defines the same for protoc.

export type DbTableOption = ValueOf<typeof readDbTable>;
export type CheckOption = DbTableOption['checks'][number];
export type DbIndexOption = DbTableOption['indexes'][number];
export type ForeignKeyOption = DbTableOption['foreignKeys'][number];
export type RelationOption = DbTableOption['relations'][number];
export type DbColumnOption = ValueOf<typeof readDbColumn>;

const name = located(nonEmptyText);
const names = { each: located(text) };
const { MYSQL, POSTGRESQL, SQLITE, MARIADB } = dbmsNumbers;
const dbms = { each: enumeration({ MYSQL, POSTGRESQL, SQLITE, MARIADB }) };
const action = located(enumeration({ NO_ACTION: 0, RESTRICT: 1, CASCADE: 2, SET_NULL: 3 }));

/** `false` says no more than leaving the key out. */
const onlyTrue: ValueReader<true> = (value, key, problems) => boolean(value, key, problems) || undefined;
const flag = located(onlyTrue);

const typeName = enumeration({ INFERRED: 0, UUID: 1, JSON: 2 }, dbTypeHints);
const type: ValueReader<'UUID' | 'JSON'> = (value, key, problems) => {
  const name = typeName(value, key, problems);
  return name === 'INFERRED' ? undefined : name;
};

const keyBehaviour = { onDelete: action, onUpdate: action, deferred: flag };

export const readDbTable = closedMessage('hope.db.table', {
  checks: { each: closedMessage('check', { name, sql: name, dbms }) },
  indexes: {
    each: closedMessage('index', { name, keys: names, unique: flag, where: name, using: name, include: names, dbms }),
  },
  foreignKeys: {
    each: closedMessage('foreign key', { name, fields: names, entity: name, references: names, ...keyBehaviour, dbms }),
  },
  relations: { each: closedMessage('relation', { name, through: name, entity: name, from: name, to: name }) },
  primaryKeyName: name,
  collation: name,
});

export const readDbColumn = closedMessage('hope.db.column', {
  ...keyBehaviour,
  foreignKeyName: name,
  type: located(type),
  nativeEnum: name,
  array: flag,
  unsigned: flag,
  fixed: flag,
  timePrecision: located(integer(0, 6)),
  collation: name,
  defaultSql: name,
  onUpdateNow: flag,
  computed: closedMessage('computed', { sql: name, virtual: flag }),
  nativeType: name,
  inverse: name,
  hidden: flag,
});

/** An empty label is a label. */
export const readDbValue = closedMessage('hope.db.value', { label: located(text) });
