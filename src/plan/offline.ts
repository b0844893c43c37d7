import type { Dialect } from '../../dialects/api/dialect.js';
import type { RowCheck } from '../../dialects/api/plan.js';
import type { Segment } from '../diff/transition/segments.js';
import type { Diagnostic } from '../errors.js';
import type { Declared } from '../model/entity.js';
import { displayName } from '../model/lookup.js';
import { namesOnlySibling } from './hand-written.js';
import { limitsOn } from './limits.js';
import { planSegment } from './segment.js';

export interface OfflinePlan {
  readonly statements: readonly string[];
  readonly checks: readonly RowCheck[];
}

/** The SQL for segments, taking the database to be as hope-db built it. */
export function planOffline(segments: readonly Segment[], dialect: Dialect, online: boolean): OfflinePlan {
  const plans = segments.map((segment) => planSegment(segment, dialect, { online }));
  return {
    statements: plans.flatMap(({ steps }) => steps.map(({ sql }) => sql)),
    checks: plans.flatMap(({ checks }) => checks),
  };
}

/** Errors for what an engine could not build, and warnings for what it would skip, at their places in the protos. */
export function engineProblems(model: Declared, dialect: Dialect): Diagnostic[] {
  const problems = [
    ...limitsOn(dialect, model.schema),
    ...(dialect.unreadableViews?.(model.schema.views) ?? []),
    ...model.schema.tables.flatMap((table) => dialect.staleDefinitions?.(table) ?? []),
  ];
  const limits = problems.map(({ subject, column, index, message, hint }): Diagnostic => {
    const part = column !== undefined ? { column } : index !== undefined ? { index } : undefined;
    return { severity: 'error', message, hint, place: model.placeOf(subject, part) ?? model.placeOf(subject) };
  });
  const engine = dialect.dbms.toUpperCase();
  const skipped = model.schema.tables.flatMap(({ name, scripts }) =>
    scripts
      .filter((script) => namesOnlySibling(script, dialect))
      .map(
        ({ version, dbms }): Diagnostic => ({
          severity: 'warning',
          message: `liquibase version ${version} of table ${displayName(name)} is skipped on ${dialect.title}: it names only ${dbms.join(', ').toUpperCase()}`,
          place: model.placeOf(name),
          hint: `list ${engine} in "dbms" too if it should run there; if the changelog has this version, repeat it for ${engine} in a new one instead`,
        }),
      ),
  );
  return [...limits, ...skipped];
}
