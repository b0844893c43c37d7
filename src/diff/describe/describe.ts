import { formatType, sameType } from '../../model/column-type.js';
import type { ForEach, NothingLeft } from '../../model/exhaustive.js';
import { displayName, keyOf, sameName } from '../../model/lookup.js';
import { actionsSql } from '../../model/parts.js';
import type { Check, Column, ForeignKey, ForSomeEngines, Index, ObjectName, Table } from '../../model/schema.js';
import { discardsIn } from '../adoption/as-made.js';
import type { SqlChange, TableAttributes } from '../change.js';
import { type Fill, isFill } from '../change.js';
import { same } from '../equality.js';
import type { Segment, TransitionSegment } from '../transition/segments.js';
import type { ColumnPair, CreatedTable, Edits, MovedColumn, TableEdit, Transition } from '../transition/transition.js';
import { describeAdoption } from './adoption.js';
import { describeColumnEdit } from './column.js';
import { describeObjects } from './objects.js';

/** One change in words, such as `column TITLE: VARCHAR(10) → VARCHAR(20)`. Names in it are not escaped. */
export interface Remark {
  readonly action: 'add' | 'drop' | 'change';
  readonly text: string;
  readonly destructive?: true;
  readonly guessed?: true;
}

/** What happens to one table or view, or one piece of SQL. */
export interface Description extends Remark {
  /** The name afterwards, or the last name of what is dropped. Hand-written SQL and SQL files have none. */
  readonly subject?: ObjectName;
  readonly details: readonly Remark[];
}

export function describeSegments(segments: readonly Segment[]): Description[] {
  return segments.flatMap((segment) =>
    segment.kind === 'transition' ? describeTransition(segment) : describeSql(segment),
  );
}

/** Leaves out tables and views that are touched only because something else changes. */
function describeTransition(segment: TransitionSegment): Description[] {
  const { transition } = segment;
  const lost = new Set(discardsIn(segment).map(({ table, column }) => `${keyOf(table)}\0${column ?? ''}`));
  const mark: MarkDestructive = (table, column = '') =>
    lost.has(`${keyOf(table)}\0${column}`) ? { destructive: true } : {};
  return [
    ...segment.changes.filter(isFill).map(describeFill),
    ...transition.created.map(describeCreated),
    ...transition.altered.flatMap((edit) => describeAltered(edit, mark)),
    ...transition.dropped.map(({ name }) => ({ ...about('drop', 'table', name), ...mark(name) })),
    ...describeViews(transition),
    ...describeObjects(transition),
    ...segment.changes.flatMap(describeAdoption),
  ];
}

type MarkDestructive = (table: ObjectName, column?: string) => Pick<Remark, 'destructive'>;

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

function describeAltered(edit: TableEdit, mark: MarkDestructive): Description[] {
  const { before, after, columns, primaryKeyChanged, indexes, foreignKeys, checks, ...rest } = edit;
  rest satisfies NothingLeft;
  const tableEdits = [
    ...attributeTexts.flatMap((text) => text(before, after) || []),
    ...(primaryKeyChanged ? [`primary key ${listed(before.primaryKey)} → ${listed(after.primaryKey)}`] : []),
  ];
  const details: Remark[] = [
    ...tableEdits.map((text): Remark => ({ action: 'change', text })),
    ...columns.added.map((column): Remark => ({ action: 'add', text: columnText(column) })),
    ...columns.movedIn.map(describeMove),
    ...columns.kept.flatMap((pair) => describeKept(pair, mark(before.name, pair.before.name))),
    ...columns.movedOut.map(
      ({ name }): Remark => ({ action: 'drop', text: `column ${name}, whose values live on in another table` }),
    ),
    ...columns.dropped.map(
      ({ name }): Remark => ({ action: 'drop', text: `column ${name}`, ...mark(before.name, name) }),
    ),
    ...describeParts(indexes, indexText),
    ...describeParts(foreignKeys, foreignKeyText),
    ...describeParts(checks, checkText),
  ];
  if (details.length === 0 && sameName(before.name, after.name)) return [];
  return [{ ...about('change', 'table', after.name, before.name), details }];
}

type AttributeText = (before: Table, after: Table) => string | false;

const attributeTexts = Object.values<AttributeText>({
  entity: (a, b) => a.entity !== b.entity && `message ${a.entity ?? 'none'} → ${b.entity ?? 'none'}`,
  comment: (a, b) => a.comment !== b.comment && 'comment',
  primaryKeyName: ({ primaryKeyName: a }, { primaryKeyName: b }) =>
    a !== b && `name of the primary key ${a ?? 'none'} → ${b ?? 'none'}`,
  collation: ({ collation: a }, { collation: b }) => a !== b && `collation ${a ?? 'none'} → ${b ?? 'none'}`,
  secondary: (a, b) => a.secondary !== b.secondary && `${b.secondary ? 'now' : 'no longer'} a secondary table`,
  rowLevelSecurity: (a, b) =>
    a.rowLevelSecurity !== b.rowLevelSecurity && `row-level security ${b.rowLevelSecurity ? 'on' : 'off'}`,
  distribution: (a, b) =>
    a.distribution !== b.distribution && `distribution ${a.distribution ?? 'none'} → ${b.distribution ?? 'none'}`,
} satisfies ForEach<TableAttributes, AttributeText>);

function describeKept(pair: ColumnPair, marks: Pick<Remark, 'destructive'>): Remark[] {
  const text = describeColumnEdit(pair);
  return text ? [{ action: 'change', text, ...marks, ...(pair.guessed && { guessed: pair.guessed }) }] : [];
}

function describeMove({ source, before, after }: MovedColumn): Remark {
  const was = sameType(before.type, after.type) ? '' : ` ${formatType(before.type)}`;
  return {
    action: 'add',
    text: `${columnText(after)}, with the values of ${displayName(source.name)}.${before.name}${was}`,
  };
}

function describeParts<Part extends { readonly name: string }>(
  edits: Edits<Part>,
  text: (part: Part) => string,
): Remark[] {
  const renamed = edits.kept.flatMap(({ before, after }) =>
    before.name === after.name ? [] : [{ ...after, name: `${before.name} → ${after.name}` }],
  );
  const remarks = (action: Remark['action'], parts: readonly Part[]): Remark[] =>
    parts.map((part) => ({ action, text: text(part) }));
  return [...remarks('drop', edits.dropped), ...remarks('add', edits.added), ...remarks('change', renamed)];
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

function describeFill({ table, column, sql }: Fill): Description {
  return { action: 'change', text: `fill ${displayName(table)}.${column} with ${sql}`, subject: table, details: [] };
}

function describeSql(change: SqlChange): Description {
  if (change.kind === 'sql') return { action: 'change', text: 'hand-written SQL', details: [] };
  const action = change.kind === 'runScript' ? 'add' : 'drop';
  return about(action, `liquibase version ${change.script.version} of`, change.table);
}

function columnText({ name, type, nullable, computed }: Column): string {
  return `column ${name} ${formatType(type)}${nullable ? '' : ' NOT NULL'}${computed ? `, computed as ${computed.sql}` : ''}`;
}

export function indexText(index: Index): string {
  const { kind, name, columns, keys = columns, where, using, include, amongLive, dbms, ...rest } = index;
  rest satisfies NothingLeft;
  const noun = { index: 'index', uniqueIndex: 'unique index', uniqueKey: 'unique key' }[kind];
  const clauses = [using && `using ${using}`, include && `including ${listed(include)}`, where && `where ${where}`];
  const words = [noun, name, listed(keys), ...clauses, amongLive && 'among live rows'];
  return words.filter(Boolean).join(' ') + enginesText(index);
}

function foreignKeyText(key: ForeignKey): string {
  const { name, columns, target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms, ...rest } = key;
  rest satisfies NothingLeft;
  const actions = `${actionsSql(key)}${deferred ? ', deferred' : ''}`;
  return `foreign key ${name} ${listed(columns)} to ${displayName(target)}${actions}${enginesText(key)}`;
}

export function checkText({ name, sql, columns, dbms, ...rest }: Check): string {
  rest satisfies NothingLeft;
  return `check ${name} (${sql})${enginesText({ dbms })}`;
}

function enginesText({ dbms }: ForSomeEngines): string {
  return dbms ? `, on ${dbms.join(' and ')}` : '';
}

function listed(names: readonly string[]): string {
  return `(${names.join(', ')})`;
}
