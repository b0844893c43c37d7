import { formatType, sameType } from '../../model/column-type.js';
import { displayName, keyOf, sameName } from '../../model/lookup.js';
import type { Column, ForeignKey, Index, ObjectName } from '../../model/schema.js';
import type { SqlChange } from '../change.js';
import { same } from '../equality.js';
import type { Segment } from '../transition/segments.js';
import type { CreatedTable, Edits, MovedColumn, TableEdit, Transition } from '../transition/transition.js';
import { describeColumnEdit } from './column.js';
import { discardsOf } from './discards.js';

/** One change in words, such as `column TITLE: VARCHAR(10) → VARCHAR(20)`. Names in it are not escaped. */
export interface Remark {
  readonly action: 'add' | 'drop' | 'change';
  readonly text: string;
  readonly destructive?: true;
  readonly guessed?: true;
}

/** What happens to one table or view, or one piece of SQL. */
export interface Description extends Remark {
  /** The name afterwards, or the last name of what is dropped. Free SQL has none. */
  readonly subject?: ObjectName;
  readonly details: readonly Remark[];
}

export function describeSegments(segments: readonly Segment[]): Description[] {
  return segments.flatMap((segment) =>
    segment.kind === 'transition' ? describeTransition(segment.transition) : describeSql(segment),
  );
}

/** Leaves out tables and views that are touched only because something else changes. */
function describeTransition(transition: Transition): Description[] {
  const lost = new Set(discardsOf(transition).map(({ table, column }) => `${keyOf(table)}\0${column ?? ''}`));
  const mark: Mark = (table, column = '') => (lost.has(`${keyOf(table)}\0${column}`) ? { destructive: true } : {});
  return [
    ...transition.created.map(describeCreated),
    ...transition.altered.flatMap((edit) => describeAltered(edit, mark)),
    ...transition.dropped.map(({ name }) => ({ ...about('drop', 'table', name), ...mark(name) })),
    ...describeViews(transition),
  ];
}

type Mark = (table: ObjectName, column?: string) => Pick<Remark, 'destructive'>;

function about(action: Remark['action'], noun: string, subject: ObjectName, was = subject): Description {
  const name = sameName(was, subject) ? displayName(subject) : `${displayName(was)} → ${displayName(subject)}`;
  return { action, text: `${noun} ${name}`, subject, details: [] };
}

function describeCreated({ table, movedIn }: CreatedTable): Description {
  const created = about('add', 'table', table.name);
  const count = table.columns.length;
  const moves = movedIn.filter(({ after }) => !table.primaryKey.includes(after.name));
  return {
    ...created,
    text: `${created.text} (${count} column${count === 1 ? '' : 's'})`,
    details: moves.map(describeMove),
  };
}

function describeAltered(edit: TableEdit, mark: Mark): Description[] {
  const { before, after, columns } = edit;
  const details: Remark[] = [
    ...tableEdits(edit).map((text): Remark => ({ action: 'change', text })),
    ...columns.added.map((column): Remark => ({ action: 'add', text: columnText(column) })),
    ...columns.movedIn.map(describeMove),
    ...columns.kept.flatMap((pair) => describeColumnEdit(pair) ?? []),
    ...columns.movedOut.map(
      ({ name }): Remark => ({ action: 'drop', text: `column ${name}, whose values live on in another table` }),
    ),
    ...columns.dropped.map(
      ({ name }): Remark => ({ action: 'drop', text: `column ${name}`, ...mark(before.name, name) }),
    ),
    ...describeKeys(edit.indexes, indexText),
    ...describeKeys(edit.foreignKeys, foreignKeyText),
  ];
  if (details.length === 0 && sameName(before.name, after.name)) return [];
  return [{ ...about('change', 'table', after.name, before.name), details }];
}

function tableEdits({ before, after, primaryKeyChanged }: TableEdit): string[] {
  return [
    before.entity !== after.entity && `message ${before.entity ?? 'none'} → ${after.entity ?? 'none'}`,
    before.comment !== after.comment && 'comment',
    before.secondary !== after.secondary && `${after.secondary ? 'now' : 'no longer'} a secondary table`,
    before.rowLevelSecurity !== after.rowLevelSecurity && `row-level security ${after.rowLevelSecurity ? 'on' : 'off'}`,
    primaryKeyChanged && `primary key ${listed(before.primaryKey)} → ${listed(after.primaryKey)}`,
  ].filter((text) => text !== false);
}

function describeMove({ source, before, after }: MovedColumn): Remark {
  const was = sameType(before.type, after.type) ? '' : ` ${formatType(before.type)}`;
  return {
    action: 'add',
    text: `${columnText(after)}, with the values of ${displayName(source.name)}.${before.name}${was}`,
  };
}

function describeKeys<Key extends { readonly name: string }>(edits: Edits<Key>, text: (key: Key) => string): Remark[] {
  return [
    ...edits.dropped.map((key): Remark => ({ action: 'drop', text: text(key) })),
    ...edits.added.map((key): Remark => ({ action: 'add', text: text(key) })),
    ...edits.kept
      .filter(({ before, after }) => before.name !== after.name)
      .map(
        ({ before, after }): Remark => ({
          action: 'change',
          text: text({ ...after, name: `${before.name} → ${after.name}` }),
        }),
      ),
  ];
}

function describeViews({ createdViews, droppedViews }: Transition): Description[] {
  const replaced = new Set(createdViews.map(({ replaces }) => replaces));
  return [
    ...createdViews
      .filter(({ view, replaces }) => !same(view, replaces))
      .map(({ view, replaces }) => about(replaces ? 'change' : 'add', 'view', view.name, replaces?.name)),
    ...droppedViews.filter((view) => !replaced.has(view)).map((view) => about('drop', 'view', view.name)),
  ];
}

function describeSql(change: SqlChange): Description {
  if (change.kind === 'sql') return { action: 'change', text: 'hand-written SQL', details: [] };
  const action = change.kind === 'runScript' ? 'add' : 'drop';
  return about(action, `liquibase version ${change.script.version} of`, change.table);
}

function columnText({ name, type, nullable }: Column): string {
  return `column ${name} ${formatType(type)}${nullable ? '' : ' NOT NULL'}`;
}

function indexText({ kind, name, columns, amongLive }: Index): string {
  const noun = { index: 'index', uniqueIndex: 'unique index', uniqueKey: 'unique key' }[kind];
  return `${noun} ${name} ${listed(columns)}${amongLive ? ' among live rows' : ''}`;
}

function foreignKeyText({ name, columns, target }: ForeignKey): string {
  return `foreign key ${name} ${listed(columns)} to ${displayName(target)}`;
}

function listed(names: readonly string[]): string {
  return `(${names.join(', ')})`;
}
