import { parseChangelogFile } from '../../changelog/parse.js';
import { type Change, isFill } from '../../diff/change.js';
import { type Diagnostic, type HopeDbError, isError } from '../../errors.js';
import { displayName, sameName } from '../../model/lookup.js';
import type { NewestFile } from './newest.js';
import type { Rewrite } from './rewrite.js';

/** Nothing tells a value that was edited by hand from one that the protos had before, so all that goes is shown. */
export function linesLost({ path, text: old }: NewestFile, { text = '' }: Rewrite): Diagnostic[] {
  const linesOf = (all: string): string[] => all.split('\n').map((line) => line.trim());
  const kept = linesOf(text);
  const details = linesOf(old).filter((line) => {
    const at = kept.indexOf(line);
    if (at >= 0) kept.splice(at, 1);
    return at < 0 && !line.endsWith(':');
  });
  if (details.length === 0) return [];
  const message = `${path} had not been applied as it was, and no longer has these lines`;
  return [{ severity: 'warning', message, details, hint: 'if you edited one by hand, make that change in the protos' }];
}

/** A rollback cannot take a fill out of a column that was there before: nothing tells which rows it wrote. */
export function fillsLeft(file: NewestFile, { text }: Rewrite): Diagnostic[] {
  const changesOf = ({ changeSets }: Pick<NewestFile, 'changeSets'>): Change[] =>
    changeSets.flatMap(({ changes }) => changes);
  const old = changesOf(file);
  const kept = text === undefined ? [] : changesOf(parseChangelogFile({ ...file, text })).filter(isFill);
  return old.filter(isFill).flatMap(({ table, column, sql }): Diagnostic[] => {
    const wasAdded = old.some(
      (it) => it.kind === 'addColumn' && sameName(it.table, table) && it.column.name === column,
    );
    if (wasAdded || kept.some((it) => it.column === column && it.sql === sql)) return [];
    const message = `the rows of this database keep what the old fill of ${displayName(table)}.${column} wrote: ${sql}`;
    return [{ severity: 'warning', message, hint: 'update them yourself if that matters' }];
  });
}

/** The places are left out, since they are in a file that is gone. */
export function notInPlace({ diagnostics }: HopeDbError): Diagnostic {
  return {
    severity: 'warning',
    message: 'the tables cannot be changed in place, which would have kept their values',
    details: diagnostics.filter(isError).map(({ message }) => message),
  };
}
