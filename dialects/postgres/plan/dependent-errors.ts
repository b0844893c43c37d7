import type { Diagnostic } from '../../../src/errors.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { Table } from '../../../src/model/schema.js';
import type { CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { fold } from '../sql/syntax.js';
import { type Fates, usesOf } from './change-impact.js';
import type { TableWork } from './context.js';

const dropFirst = 'drop it before this change, and create it again afterwards';
const twoSteps = 'make the rename in a migration of its own, which it will follow by itself';

function refusal(message: string, hint: string): Diagnostic[] {
  return [{ severity: 'error', message, hint }];
}

/** Why a view that has to make way could not come back. */
export function viewProblems(view: CatalogView, fates: Fates): Diagnostic[] {
  const subject = `the view ${displayName(view.name)}, which hope-db does not manage,`;
  if (view.create.length === 0) {
    return refusal(`${subject} is materialized and stands in the way of this change`, dropFirst);
  }
  for (const { relation, columns, fate } of usesOf(view, fates)) {
    const label = (column: string | undefined): string => [displayName(relation), column ?? []].flat().join('.');
    const lost = columns.find((name) => fate.lostColumns.has(name));
    if (fate.gone || lost !== undefined) {
      return refusal(
        `${subject} reads ${label(fate.gone ? undefined : lost)}, which would no longer be there`,
        dropFirst,
      );
    }
    const renamed = columns.find((name) => fate.renamedColumns.has(name));
    if (fate.renamed || renamed !== undefined) {
      return refusal(
        `${subject} must be made again, but reads ${label(renamed)}, which is renamed`,
        `${twoSteps}; or ${dropFirst}`,
      );
    }
  }
  return [];
}

export function extraProblems(
  extra: UnmanagedPart,
  { before }: TableWork,
  live: CatalogLookup,
  fates: Fates,
): Diagnostic[] {
  const fate = fates.get(keyOf(live.table(before.name)?.name ?? before.name));
  if (!fate?.renamed && !extra.columns?.some((name) => fate?.renamedColumns.has(name))) return [];
  const subject = `the ${extra.kind} ${extra.name} on ${displayName(before.name)}`;
  return refusal(`${subject} must be made again for a change of type, but names something that is renamed`, twoSteps);
}

/** DROP COLUMN silently takes along every index and constraint that uses the column, even with others. */
export function lostWithColumns({ before, columns }: TableWork, live: CatalogLookup): Diagnostic[] {
  const table = live.table(before.name);
  const discarded = new Set(columns.dropped.map(({ name }) => fold(name)));
  const leaving = new Set([...discarded, ...columns.movedOut.map(({ name }) => fold(name))]);
  if (!table || leaving.size === 0) return [];

  const managed = new Set<object>([
    ...before.indexes.flatMap((index) => live.indexes(before, index)),
    ...before.foreignKeys.flatMap((key) => live.foreignKeys(before, key)),
  ]);
  return [...table.indexes, ...table.foreignKeys, ...table.extras].flatMap((thing) => {
    const used = thing.columns ?? [];
    const column = used.find((name) => leaving.has(name));
    if (managed.has(thing) || column === undefined || used.every((name) => discarded.has(name))) return [];
    const subject = `${thing.name} on ${displayName(before.name)}, which hope-db does not manage,`;
    return refusal(`${subject} would be lost with the column ${column}`, dropFirst);
  });
}

/** Rows that a policy hides would be neither checked nor copied, and then lost or rounded without a word. */
export function hiddenRows({ name }: Table, live: CatalogLookup): Diagnostic[] {
  if (!live.table(name)?.options?.hidesRows) return [];
  return refusal(
    `this change must see every row of ${displayName(name)}, but a row-level security policy may hide some`,
    'migrate as a role that has BYPASSRLS',
  );
}
