// A dropped column keeps its mark as an identity in pg_attribute, and Citus undistributes no table that has such a mark.

import { definitionOf } from '../../../src/model/column.js';
import { sameName } from '../../../src/model/lookup.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import { findClause } from '../../../src/sql/column-definition.js';
import type { Step } from '../../api/plan.js';
import type { AlterPlan } from '../plan/alter-plan.js';
import { exclusive, stepsOn } from '../plan/cost.js';
import { shapeOf } from '../sql/column-shape.js';
import { lexicon } from '../sql/lexicon.js';
import { qualify, quote } from '../sql/syntax.js';
import { failIfAny } from './moving.js';
import { ifCitus, onCoordinator } from './session.js';

/** The step, after one that takes the identity off each column that it drops. */
export function withIdentitiesDropped(step: Step, tables: readonly AlterPlan[]): Step[] {
  const alter = tables.find(({ after }) => step.subject && sameName(after.name, step.subject));
  if (!alter) return [step];
  const { before, after, columns } = alter;
  const drops = [...columns.dropped, ...columns.movedOut]
    .filter((column) => hasIdentity(column, before.name) && step.sql.includes(`DROP COLUMN ${quote(column.name)}`))
    .map(({ name }) => `ALTER TABLE ${qualify(before.name)} ALTER COLUMN ${quote(name)} DROP IDENTITY IF EXISTS`)
    .map((sql) => ifCitus(onCoordinator(sql)));
  return [...stepsOn(after.name, drops, exclusive()), step];
}

/** By its options, or by its `column_definition`. */
export function hasIdentity(column: Column, table: ObjectName): boolean {
  const defined = definitionOf(column, lexicon);
  return shapeOf(column, table).identity || (defined !== undefined && findClause(defined, 'identity') !== undefined);
}

/** For a column that was dropped by hand, or while its table was local. No DDL reaches it any more. */
export const refuseDroppedIdentities = failIfAny(
  'Citus takes a dropped identity column for a live one, so first have a superuser run this on the coordinator: ',
  `SELECT format('UPDATE pg_attribute SET attidentity = %L WHERE attisdropped AND attrelid = ANY (%L::regclass[])',
    '', array_agg(DISTINCT attrelid::regclass)) FROM pg_attribute JOIN pg_dist_partition ON logicalrelid = attrelid
  WHERE attrelid = ANY (hope_db_tables) AND attisdropped AND attidentity <> '' HAVING count(*) > 0`,
);
