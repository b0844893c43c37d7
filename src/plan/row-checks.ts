import type { RowCheck } from '../../dialects/api/plan.js';
import { displayName } from '../model/lookup.js';

export interface HintedRowCheck extends RowCheck {
  /** What to do if rows fail it, where that is not to correct them. */
  readonly hint?: string;
}

/** `ITEM`, `ITEM.TITLE` or `ITEM (A, B)`. */
export function describeChecked({ table, columns }: RowCheck): string {
  if (columns.length > 1) return `${displayName(table)} (${columns.join(', ')})`;
  return [displayName(table), ...columns].join('.');
}

/** The statements that keep writers out of the checked tables until the transaction ends. */
export function lockStatementsFor(rowChecks: readonly RowCheck[]): string[] {
  return [...new Set(rowChecks.flatMap(({ lock }) => lock ?? []))];
}
