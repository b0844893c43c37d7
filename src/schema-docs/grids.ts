import { storedValue } from '../diff/enums.js';
import { type Entity, storedFields } from '../model/entity.js';
import { displayName, sameName } from '../model/lookup.js';
import { actionsSql } from '../model/parts.js';
import type { Column, ForSomeEngines, Index, KeyGeneration, Table } from '../model/schema.js';
import { type DiagramLink, keyMarks } from './diagram-links.js';
import type { HistoryEntry } from './history.js';
import { readable, typeLabel } from './sql-text.js';

/** One list about a table, such as its columns. */
export interface Grid {
  readonly title: string;
  readonly head: readonly string[];
  readonly rows: readonly GridRow[];
}

interface GridRow {
  readonly cells: readonly Cell[];
  /** A column that only a wire made. */
  readonly muted?: boolean;
}

/** Prose, or a name that may link to a table. */
export type Cell = string | { readonly code: string; readonly anchor?: string };

export function columnsGrid(table: Table, entity: Entity): Grid {
  const own = storedFields(entity).filter((field) => sameName(field.table, table.name));
  const fields = new Map(own.map((field) => [field.column.name, field]));
  const rows = table.columns.map((column): GridRow => {
    const notes = [column.comment, fields.get(column.name)?.comment, enumValues(column), ...behaviourOf(column, table)];
    const cells = [
      { code: column.name },
      { code: column.definition ?? typeLabel(column) },
      keyMarks(table, column).join(', '),
      column.nullable || column.definition ? '' : 'yes',
      defaultOf(column),
      notes.filter(Boolean).join('\n'),
    ];
    return { cells, muted: !column.field && !table.primaryKey.includes(column.name) };
  });
  return { title: 'Columns', head: ['Column', 'Type', 'Key', 'Required', 'Default', 'Description'], rows };
}

function enumValues({ type, enum: enumeration }: Column): string | undefined {
  const values = enumeration?.values.map((value) =>
    enumeration.stores === 'name'
      ? storedValue(enumeration, value)
      : `${storedValue(enumeration, value)} (${value.name})`,
  );
  return values && `${type.arrayOf ? 'Any' : 'One'} of ${values.join(', ')}`;
}

function behaviourOf({ computed, onUpdateNow, collation }: Column, table: Table): (string | false | undefined)[] {
  return [
    computed && (computed.virtual ? 'Computed on each read' : 'Computed and stored'),
    onUpdateNow && 'Set to the current time when its row changes',
    collation !== table.collation && collation && `Collation ${collation}`,
  ];
}

const generations: Readonly<Record<KeyGeneration['strategy'], string>> = {
  identity: 'auto-increment',
  sequence: 'from a sequence',
  table: 'from a counter',
  uuid: 'a new UUID',
};

function defaultOf({ generated, computed, default: value }: Column): Cell {
  if (computed) return { code: `= ${readable(computed.sql)}` };
  if (generated) return generations[generated.strategy];
  if (!value) return '';
  if (value.kind === 'sql') return { code: value.sql };
  return value.kind === 'now' ? 'the current time' : { code: value.value || "''" };
}

const indexKinds: Readonly<Record<Index['kind'], string>> = {
  index: 'index',
  uniqueIndex: 'unique index',
  uniqueKey: 'unique key',
};

export function indexesGrid(table: Table): Grid {
  const rows = table.indexes.map((index) => ({
    cells: [{ code: index.name }, { code: (index.keys?.map(readable) ?? index.columns).join(', ') }, kindOf(index)],
  }));
  const keyName = table.primaryKeyName ? { code: table.primaryKeyName } : '';
  const primary =
    table.primaryKey.length > 0 ? [{ cells: [keyName, { code: table.primaryKey.join(', ') }, 'primary key'] }] : [];
  return { title: 'Indexes', head: ['Name', 'Columns', 'Kind'], rows: [...primary, ...rows] };
}

function kindOf(index: Index): string {
  const { kind, amongLive, using, include, where } = index;
  const words = [
    indexKinds[kind],
    amongLive && 'among live rows',
    using && `using ${using}`,
    include && `including ${include.join(', ')}`,
    where && `where ${readable(where)}`,
  ];
  return [words.filter(Boolean).join(' '), ...enginesOf(index)].join(', ');
}

function enginesOf({ dbms }: ForSomeEngines): string[] {
  return dbms ? [`only on ${dbms.join(' and ')}`] : [];
}

export function checksGrid({ checks = [] }: Table): Grid {
  const rows = checks.map((check) => ({
    cells: [{ code: check.name }, { code: readable(check.sql) }, check.dbms?.join(', ') ?? 'all'],
  }));
  return { title: 'Checks', head: ['Name', 'Condition', 'Engines'], rows };
}

const linkKinds: Readonly<Record<DiagramLink['kind'], string>> = {
  manyToOne: 'many to one',
  oneToOne: 'one to one',
  join: 'joined in a view',
};

export function relationsGrid(table: Table, links: readonly DiagramLink[]): Grid {
  const named = (end: Table): Cell => ({
    code: displayName(end.name),
    ...(end !== table && { anchor: anchorOf(end) }),
  });
  const rows = links.map((link) => ({
    cells: [named(link.from), { code: link.columns.join(', ') }, named(link.to), relationOf(link)],
  }));
  return { title: 'Relations', head: ['From', 'Columns', 'To', 'Kind'], rows };
}

function relationOf({ kind, key, to }: DiagramLink): string {
  if (!key) return linkKinds[kind];
  const isToKey = key.targetColumns.join('\0') === to.primaryKey.join('\0');
  const words = [!isToKey && `by ${key.targetColumns.join(', ')}`, actionsSql(key).trim(), key.deferred && 'deferred'];
  return [linkKinds[kind], ...words, ...enginesOf(key)].filter(Boolean).join(', ');
}

export function viewsGrid(table: Table, entity: Entity): Grid {
  const rows = (table.secondary ? [] : entity.views).map(({ name, description = '', view }) => ({
    cells: [
      { code: displayName(view.name) },
      { code: name },
      { code: view.query.columns.map((column) => column.name).join(', ') },
      description,
    ],
  }));
  return { title: 'Views', head: ['View', 'In code', 'Columns', 'Description'], rows };
}

export function historyGrid(history: readonly HistoryEntry[]): Grid {
  const rows = history.map(({ date, changeSet, author, changes }) => ({
    cells: [date, { code: changeSet }, author, changes.join('\n')],
  }));
  return { title: 'History', head: ['Date', 'Changeset', 'Author', 'Changes'], rows: rows.reverse() };
}

/** Depends on nothing but the name, so that links to a table outlive other edits. */
export function anchorOf({ name }: Table): string {
  return `table-${displayName(name).replace(/[^\w.]/gu, (character) => `-${character.codePointAt(0)?.toString(16)}-`)}`;
}
