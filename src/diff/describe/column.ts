import { formatType } from '../../model/column-type.js';
import type { Column } from '../../model/schema.js';
import { enumRewrites, pairEnumValues } from '../enums.js';
import { same } from '../equality.js';
import type { ColumnPair, Pair } from '../transition/transition.js';
import type { Remark } from './describe.js';

const attributes: readonly (readonly [label: string, show: (column: Column) => string | undefined])[] = [
  ['', ({ type }) => formatType(type)],
  ['', ({ nullable }) => (nullable ? 'NULL' : 'NOT NULL')],
  [
    'default ',
    (column) => (column.default?.kind === 'literal' ? JSON.stringify(column.default.value) : column.default?.kind),
  ],
  ['definition ', ({ definition }) => definition],
  ['key generation ', ({ generated }) => generated && Object.values(generated).join(' ')],
  ['enum by ', (column) => column.enum?.stores],
  ['wire role ', ({ role }) => role],
  ['field ', ({ field }) => field && `${field.type} ${field.name} = ${field.number}`],
];

/** Nothing, if the column is as it was. */
export function describeColumnEdit(pair: ColumnPair): Remark | undefined {
  const { before, after, guessed } = pair;
  const edits = [
    ...attributes
      .filter(([, show]) => show(before) !== show(after))
      .map(([label, show]) => `${label}${show(before) ?? 'none'} → ${show(after) ?? 'none'}`),
    ...enumEdits(pair),
    ...(before.comment === after.comment ? [] : ['comment']),
  ];
  if (before.name === after.name && edits.length === 0) return undefined;
  const name = before.name === after.name ? after.name : `${before.name} → ${after.name}`;
  const text = `column ${name}${edits.length > 0 ? `: ${edits.join(', ')}` : ''}`;
  return { action: 'change', text, ...(guessed && { guessed }) };
}

function enumEdits({ before, after }: Pair<Column>): string[] {
  if (!before.enum || !after.enum || same(before.enum, after.enum)) return [];
  const kept = new Set(pairEnumValues(before.enum, after.enum).flatMap((pair) => [pair.before, pair.after]));
  const edits = [
    ...after.enum.values.filter((value) => !kept.has(value)).map(({ name }) => `value ${name} added`),
    ...before.enum.values.filter((value) => !kept.has(value)).map(({ name }) => `value ${name} removed`),
    ...enumRewrites(before, after).map(({ from, to }) => `stored ${from} → ${to}`),
  ];
  return edits.length > 0 ? edits : ['enum values, with no change to the rows'];
}
