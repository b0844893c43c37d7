import { displayName } from '../model/lookup.js';
import type { ObservedPart } from './observations.js';

/** One way in which a table or view in the database differs from a Schema. */
export interface Difference extends ObservedPart {
  readonly problem: 'missing' | 'added' | 'changed';
  readonly expected?: string;
  /** No row that the Schema allows is stored differently for it: a comment, or another tool's name for a type. */
  readonly harmless?: true;
}

const nouns = new Map([
  ['foreignKey', 'foreign key'],
  ['other', 'object'],
]);

const onNoTable = new Set([
  'table',
  'view',
  'materialized view',
  'function',
  'procedure',
  'aggregate',
  'extension',
  'sequence',
  'domain',
  'type',
]);

/** `table ITEM`, `column ITEM.TITLE`, `index by_title on ITEM`. */
export function subjectOf({ table, kind, name }: ObservedPart): string {
  const owner = displayName(table);
  if (onNoTable.has(kind)) return `${kind} ${owner}`;
  return kind === 'column' ? `column ${owner}.${name}` : `${nouns.get(kind) ?? kind} ${name} on ${owner}`;
}

export function describeDifference(difference: Difference): string {
  const { problem, attribute, expected, actual } = difference;
  const subject = subjectOf(difference);
  switch (problem) {
    case 'missing':
      return `${subject} is missing`;
    case 'added':
      return `${subject} is not in the changelog`;
    case 'changed':
      if (attribute === undefined) return `${subject} was replaced`;
      return `${subject}: ${attribute} should be ${expected ?? 'unset'}, but is ${actual ?? 'unset'}`;
  }
}
