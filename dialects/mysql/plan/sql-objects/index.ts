import { same } from '../../../../src/diff/equality.js';
import { isPlacedBy } from '../../../../src/diff/objects/order.js';
import type { Pair } from '../../../../src/diff/transition/transition.js';
import { ownPrefix } from '../../../../src/model/own-names.js';
import type { SqlObject } from '../../../../src/model/schema.js';
import { statementOf } from '../../../../src/model/sql-object.js';
import { sequenceEdits, sequenceOptions } from '../../../../src/sql/sequence.js';
import type { Step } from '../../../api/plan.js';
import type { Arrival, ObjectSql } from '../../../api/sql-objects.js';
import { createSql } from '../../../shared/plan/sql-objects.js';
import { surroundingsOf } from '../../../shared/plan/sql-objects-catalog.js';
import { accessQuery, dataQuery, definitionQuery } from '../../introspect/sql-objects.js';
import type { ServerVariant } from '../../server.js';
import { qualify, syntaxOf } from '../../sql/syntax.js';
import { obstructs } from './obstructs.js';

/**
 * DDL commits as it goes, and what an app writes while a trigger is gone escapes it. So objects stay until the tables
 * have changed, and are then replaced one by one.
 */
export function objectSqlOf(variant: ServerVariant): ObjectSql {
  const hasOrReplace = variant.replacesRoutines;
  const isSequence = (object: SqlObject): boolean => statementOf(object).kind === 'sequence';
  return {
    obstructs: (pair, transition) => obstructs(pair, transition, variant),
    pins: isPlacedBy,
    // A trigger that is made again runs last, so those that name it in FOLLOWS or PRECEDES must be made again too.
    canReplace: ({ after }, objects) => !objects.some((other) => other !== after && isPlacedBy(other, after)),

    plan(work, transition, context, planTables) {
      const { catalog, restore } = surroundingsOf(work, transition, context.catalog, syntaxOf(variant));
      const { checks, steps } = planTables(transition, { ...context, catalog });
      const arrive = ({ object, replaces }: Arrival): Step[] =>
        replaces && !work.leaving.includes(replaces)
          ? [
              ...replace({ before: replaces, after: object }, hasOrReplace),
              ...restore(replaces).map((sql) => ({ sql })),
            ]
          : [create(object)];
      return {
        checks,
        steps: [
          ...work.leaving.filter((object) => !isSequence(object)).map((object) => drop(object)),
          // A column's default may use a sequence, and nothing else.
          ...work.arriving.filter(({ object }) => isSequence(object)).flatMap(arrive),
          ...steps,
          ...work.arriving.filter(({ object }) => !isSequence(object)).flatMap(arrive),
          ...work.leaving.filter(isSequence).map((object) => drop(object)),
        ],
      };
    },
    definitionQuery: (object) => definitionQuery(object),
    ...(!hasOrReplace && { accessQuery }),
    dataQuery,
  };
}

function create(object: SqlObject): Step {
  return { sql: createSql(object), doneIf: definitionQuery(object) };
}

function drop(object: SqlObject, name = statementOf(object).nameSql): Step {
  return { sql: `DROP ${statementOf(object).kind.toUpperCase()} IF EXISTS ${name}` };
}

function replace({ before, after }: Pair<SqlObject>, hasOrReplace: boolean): Step[] {
  const { kind, name, nameSql, on } = statementOf(after);
  if (kind === 'sequence') {
    const optionsOf = (object: SqlObject) => sequenceOptions(object.sql, statementOf(object));
    const edits = sequenceEdits(optionsOf(before), optionsOf(after), 1000)
      .join(' ')
      .replace(/\bNO CYCLE\b/, 'NOCYCLE');
    return edits ? [{ sql: `ALTER SEQUENCE ${nameSql} ${edits}` }] : [];
  }
  if (kind === 'view' || (hasOrReplace && same(on, statementOf(before).on)))
    return [{ sql: createSql(after, 'CREATE OR REPLACE') }];
  if (kind === 'trigger') return [drop(before), create(after)];
  // The server must accept the new text, and its DEFINER, before the routine that works is dropped.
  const trial = { ...name, name: `${ownPrefix}trial` };
  return [
    { sql: createSql(after, 'CREATE', qualify(trial)), doneIf: definitionQuery(after, trial) },
    drop(after, qualify(trial)),
    drop(before),
    create(after),
  ];
}
