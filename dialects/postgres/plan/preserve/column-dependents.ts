import type { Diagnostic } from '../../../../src/errors.js';
import { definitionOf } from '../../../../src/model/column.js';
import { displayName } from '../../../../src/model/lookup.js';
import { findClause } from '../../../../src/sql/column-definition.js';
import { thenRewrite } from '../../../shared/plan/rewrite-hint.js';
import { refusal } from '../../../shared/plan/unmanaged-dependents.js';
import type { ColumnDependent } from '../../introspect/details.js';
import { shapeOf } from '../../sql/column-shape.js';
import { lexicon } from '../../sql/lexicon.js';
import { columnsNamedIn } from '../../sql/mentions.js';
import { fold } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import { retypedColumns } from '../columns.js';
import { losesComputation } from '../computed/computations.js';
import type { Planning } from '../context.js';

/** What uses a column, and can neither follow its change nor be made again by the plan. */
export function dependentProblems(alter: AlterPlan, { catalog }: Planning): Diagnostic[] {
  const { before, columns, details } = alter;
  const discarded = columns.dropped.map(({ name }) => fold(name));
  const leaving = [...discarded, ...columns.movedOut.map(({ name }) => fold(name))];
  const retyped = retypedColumns(alter);
  if (leaving.length + retyped.length === 0) return [];
  const label = (stored: string): string =>
    `${displayName(before.name)}.${before.columns.find(({ name }) => fold(name) === stored)?.name ?? stored}`;

  const freed = alter.changes.flatMap((change) =>
    losesComputation(change, alter.after) ? fold(change.before.name) : [],
  );
  const dependents = catalog?.table(before.name) ? (details.columnDependents ?? []) : declaredGenerated(alter);
  return dependents.flatMap(({ kind, name, columns: used }) => {
    if (kind === 'rescanned' || (kind === 'generated' && [...leaving, ...freed].includes(name))) return [];
    const dropped = used.find((column) => leaving.includes(column));
    const column = dropped ?? used.find((any) => retyped.includes(any));
    if (column === undefined) return [];
    const dropFirst = 'drop it before this change, and create it again afterwards';
    if (kind === 'following') {
      if (dropped === undefined || used.every((any) => discarded.includes(any))) return [];
      return refusal(`the ${name}, which hope-db does not manage, would be lost with ${label(column)}`, dropFirst);
    }
    const change = `PostgreSQL cannot ${dropped === undefined ? 'change the type of' : 'drop'} ${label(column)}`;
    if (kind === 'blocking') return refusal(`${change} while the ${name} uses it`, dropFirst);
    const isDeclared = before.columns.some((declared) => fold(declared.name) === name);
    return refusal(
      `${change} while the generated column ${label(name)} is computed from it`,
      isDeclared
        ? thenRewrite('remove the generated column in this migration, and declare it again in the next')
        : dropFirst,
    );
  });
}

/** The indexes and checks for which the server reads the whole table, under its lock, when it widens a column. */
export function rescanned(alter: AlterPlan): string[] {
  const retyped = retypedColumns(alter);
  const dropped = alter.indexesToDrop.map(({ name }) => `index ${name}`);
  const isDropped = (name: string): boolean =>
    dropped.includes(name) || alter.checksToDrop.some((check) => name.startsWith(`constraint ${check} on table `));
  return (alter.details.columnDependents ?? [])
    .filter(({ kind, columns }) => kind === 'rescanned' && columns.some((column) => retyped.includes(column)))
    .flatMap(({ name }) => (isDropped(name) ? [] : name));
}

/** The same as far as the Schema tells: from the CHECKs of definitions, and from the table's `liquibase` entries. */
export function declaresRescan(alter: AlterPlan): boolean {
  const { before, changes } = alter;
  const retyped = retypedColumns(alter);
  if (retyped.length === 0) return false;
  const expressions = [
    ...changes.flatMap((change) => shapeOf(change.before, before.name).checks),
    ...before.scripts
      .flatMap(({ statements }) => statements)
      .flatMap((sql) => sql.split(';'))
      .filter((sql) => /\bCHECK\s*\(|\bINDEX\b.*(\([^)]*\(|\bWHERE\b)/is.test(sql)),
  ];
  return expressions.some((sql) => columnsNamedIn(sql, retyped).length > 0);
}

function declaredGenerated({ before }: AlterPlan): ColumnDependent[] {
  const stored = before.columns.map(({ name }) => fold(name));
  return before.columns.flatMap((column) => {
    const definition = definitionOf(column, lexicon);
    const clause = definition && findClause(definition, 'computed');
    const name = fold(column.name);
    const others = stored.filter((other) => other !== name);
    return clause ? { kind: 'generated', name, columns: columnsNamedIn(clause.argument, others) } : [];
  });
}
