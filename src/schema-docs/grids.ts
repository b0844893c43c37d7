import { storedValue } from '../diff/enums.js';
import { formatType } from '../model/column-type.js';
import { type Entity, storedFields } from '../model/entity.js';
import { displayName, sameName } from '../model/lookup.js';
import type { Column, Index, KeyGeneration, Table } from '../model/schema.js';
import { type DiagramLink, keyMarks } from './diagram-links.js';
import type { HistoryEntry } from './history.js';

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
    const notes = [column.comment, fields.get(column.name)?.comment, enumValues(column)];
    const cells = [
      { code: column.name },
      { code: column.definition ?? formatType(column.type) },
      keyMarks(table, column).join(', '),
      column.nullable || column.definition ? '' : 'yes',
      defaultOf(column),
      notes.filter(Boolean).join('\n'),
    ];
    return { cells, muted: !column.field && !table.primaryKey.includes(column.name) };
  });
  return { title: 'Columns', head: ['Column', 'Type', 'Key', 'Required', 'Default', 'Description'], rows };
}

function enumValues({ enum: enumeration }: Column): string | undefined {
  const values = enumeration?.values.map((value) =>
    enumeration.stores === 'name' ? value.name : `${storedValue(enumeration, value)} (${value.name})`,
  );
  return values && `One of ${values.join(', ')}`;
}

const generations: Readonly<Record<KeyGeneration['strategy'], string>> = {
  identity: 'auto-increment',
  sequence: 'from a sequence',
  table: 'from a counter',
  uuid: 'a new UUID',
};

function defaultOf({ generated, default: value }: Column): Cell {
  if (generated) return generations[generated.strategy];
  if (!value) return '';
  return value.kind === 'now' ? 'the current time' : { code: value.value || "''" };
}

const indexKinds: Readonly<Record<Index['kind'], string>> = {
  index: 'index',
  uniqueIndex: 'unique index',
  uniqueKey: 'unique key',
};

export function indexesGrid(table: Table): Grid {
  const rows = table.indexes.map(({ name, kind, columns, amongLive }) => ({
    cells: [{ code: name }, { code: columns.join(', ') }, `${indexKinds[kind]}${amongLive ? ' among live rows' : ''}`],
  }));
  const primary =
    table.primaryKey.length > 0 ? [{ cells: ['', { code: table.primaryKey.join(', ') }, 'primary key'] }] : [];
  return { title: 'Indexes', head: ['Name', 'Columns', 'Kind'], rows: [...primary, ...rows] };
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
  const rows = links.map(({ from, to, columns, kind }) => ({
    cells: [named(from), { code: columns.join(', ') }, named(to), linkKinds[kind]],
  }));
  return { title: 'Relations', head: ['From', 'Columns', 'To', 'Kind'], rows };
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
