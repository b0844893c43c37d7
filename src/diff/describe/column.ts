import { formatType } from '../../model/column-type.js';
import type { ForEach } from '../../model/exhaustive.js';
import type { Column, ColumnDefault } from '../../model/schema.js';
import { enumRewrites, pairEnumValues } from '../enums.js';
import { same } from '../equality.js';
import type { ColumnPair, Pair } from '../transition/transition.js';

type ShownAttribute = readonly [label: string, show: (column: Column) => string | undefined];

/** The attributes that are shown as `old → new`. */
const attributes = Object.values<ShownAttribute>({
  type: ['', ({ type }) => formatType(type)],
  nullable: ['', ({ nullable }) => (nullable ? 'NULL' : 'NOT NULL')],
  default: ['default ', ({ default: it }) => it && defaultText(it)],
  onUpdateNow: ['on update ', ({ onUpdateNow }) => onUpdateNow && 'now'],
  collation: ['collation ', ({ collation }) => collation],
  definition: ['definition ', ({ definition }) => definition],
  generated: ['key generation ', ({ generated }) => generated && Object.values(generated).join(' ')],
  enum: ['enum by ', ({ enum: it }) => (it?.native === undefined ? it?.stores : `type ${it.native}`)],
  role: ['wire role ', ({ role }) => role],
  field: ['field ', ({ field }) => field && `${field.type} ${field.name} = ${field.number}`],
} satisfies ForEach<Omit<Column, 'name' | 'comment' | 'computed'>, ShownAttribute>);

/** Nothing, if the column is as it was. */
export function describeColumnEdit(pair: ColumnPair): string | undefined {
  const { before, after } = pair;
  const edits = [
    ...attributes
      .filter(([, show]) => show(before) !== show(after))
      .map(([label, show]) => `${label}${show(before) ?? 'none'} → ${show(after) ?? 'none'}`),
    ...(pair.recomputed ? [`computed as ${computationText(before)} → ${computationText(after)}`] : []),
    ...enumEdits(pair),
    ...(before.comment === after.comment ? [] : ['comment']),
  ];
  if (before.name === after.name && edits.length === 0) return undefined;
  const name = before.name === after.name ? after.name : `${before.name} → ${after.name}`;
  return `column ${name}${edits.length > 0 ? `: ${edits.join(', ')}` : ''}`;
}

export function defaultText(given: ColumnDefault): string {
  if (given.kind === 'sql') return given.sql;
  return given.kind === 'literal' ? JSON.stringify(given.value) : given.kind;
}

function computationText({ computed }: Column): string {
  return computed ? `${computed.sql}${computed.virtual ? ' (virtual)' : ''}` : 'none';
}

function enumEdits({ before, after }: Pair<Column>): string[] {
  if (!before.enum || !after.enum || same({ ...before.enum, native: after.enum.native }, after.enum)) return [];
  const kept = new Set(pairEnumValues(before.enum, after.enum).flatMap((pair) => [pair.before, pair.after]));
  const edits = [
    ...after.enum.values.filter((value) => !kept.has(value)).map(({ name }) => `value ${name} added`),
    ...before.enum.values.filter((value) => !kept.has(value)).map(({ name }) => `value ${name} removed`),
    ...enumRewrites(before, after).map(({ from, to }) => `stored ${from} → ${to}`),
  ];
  return edits.length > 0 ? edits : ['enum values, with no change to the rows'];
}
