import { same } from '../../../../src/diff/equality.js';
import { isPlacedBy } from '../../../../src/diff/objects/order.js';
import type { Pair } from '../../../../src/diff/transition/transition.js';
import type { SqlObject } from '../../../../src/model/schema.js';
import { statementOf } from '../../../../src/model/sql-object.js';
import type { ObjectKind } from '../../../../src/sql/create-statement.js';
import { spellingOf } from '../../../../src/sql/engine-text.js';
import { sequenceEdits, sequenceOptions } from '../../../../src/sql/sequence.js';
import type { Step } from '../../../api/plan.js';
import type { Arrival, ObjectSql, ObjectWork } from '../../../api/sql-objects.js';
import { createSql } from '../../../shared/plan/sql-objects.js';
import { surroundingsOf } from '../../../shared/plan/sql-objects-catalog.js';
import { accessQuery, dataQuery, definitionQuery } from '../../introspect/sql-objects.js';
import type { ServerVariant } from '../../server.js';
import { syntaxOf } from '../../sql/syntax.js';
import { obstructs } from './obstructs.js';
import { trialSteps } from './trial.js';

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
    canReplace: (pair, objects) =>
      !isRespelled(pair) && !objects.some((other) => other !== pair.after && isPlacedBy(other, pair.after)),

    plan(work, transition, context, planTables) {
      const { catalog, restore } = surroundingsOf(work, transition, context.catalog, syntaxOf(variant));
      const { checks, steps } = planTables(transition, { ...context, catalog });
      const tryOut = (object: SqlObject): Step[] => trialSteps(object, work.objects.after);
      const arrive = ({ object, replaces }: Arrival): Step[] =>
        replaces && !work.leaving.includes(replaces)
          ? [
              ...replace({ before: replaces, after: object }, hasOrReplace, tryOut),
              ...restore(replaces).map((sql) => ({ sql })),
            ]
          : [create(object)];
      const arriving = (...kinds: ObjectKind[]): Arrival[] =>
        work.arriving.filter(({ object }) => kinds.includes(statementOf(object).kind));
      const handovers = handoversIn(work).filter((pair) => !obstructs(pair, transition, variant));
      const staying = new Set(handovers.map(({ before }) => before));
      const triggers = new Set(handovers.map(({ after }) => after));
      return {
        checks,
        steps: [
          ...work.leaving.filter((object) => !isSequence(object) && !staying.has(object)).map(drop),
          // A column's default may use a sequence, and nothing else.
          ...arriving('sequence').flatMap(arrive),
          ...steps,
          ...arriving('function', 'procedure', 'view').flatMap(arrive),
          ...[...triggers].flatMap(tryOut),
          ...[...staying].map(drop),
          ...arriving('trigger').flatMap(arrive),
          ...work.leaving.filter(isSequence).map(drop),
        ],
      };
    },
    definitionQuery: (object) => definitionQuery(object),
    ...(!hasOrReplace && { accessQuery }),
    dataQuery,
  };
}

/** A server may tell views and triggers apart by letter case, and the old one would then stay beside the new. */
function isRespelled({ before, after }: Pair<SqlObject>): boolean {
  const { kind, name } = statementOf(after);
  return (kind === 'view' || kind === 'trigger') && !same(name, statementOf(before).name);
}

function create(object: SqlObject): Step {
  return { sql: createSql(object), doneIf: definitionQuery(object) };
}

function drop(object: SqlObject): Step {
  const { kind, nameSql } = statementOf(object);
  return { sql: `DROP ${kind.toUpperCase()} IF EXISTS ${nameSql}` };
}

/** The triggers that are dropped, each with those that take over its work: itself made again, or new ones for its event. */
function handoversIn({ leaving, arriving }: ObjectWork): Pair<SqlObject>[] {
  const eventOf = (object: SqlObject): string => {
    const { rest, on } = statementOf(object);
    return `${spellingOf(rest.slice(0, 2))} ${on?.name}`;
  };
  return leaving
    .filter((object) => statementOf(object).kind === 'trigger')
    .flatMap((before) => {
      const itself = arriving.find(({ replaces }) => replaces === before);
      const others = arriving.filter(({ object, replaces }) => !replaces && eventOf(object) === eventOf(before));
      return (itself ? [itself] : others).map(({ object: after }) => ({ before, after }));
    });
}

function replace(
  { before, after }: Pair<SqlObject>,
  hasOrReplace: boolean,
  tryOut: (object: SqlObject) => Step[],
): Step[] {
  const { kind, nameSql, on } = statementOf(after);
  if (kind === 'sequence') {
    const optionsOf = (object: SqlObject) => sequenceOptions(object.sql, statementOf(object));
    const edits = sequenceEdits(optionsOf(before), optionsOf(after), 1000)
      .join(' ')
      .replace(/\bNO CYCLE\b/, 'NOCYCLE');
    return edits ? [{ sql: `ALTER SEQUENCE ${nameSql} ${edits}` }] : [];
  }
  if (kind === 'view' || (hasOrReplace && same(on, statementOf(before).on)))
    return [{ sql: createSql(after, 'CREATE OR REPLACE') }];
  return [...tryOut(after), drop(before), create(after)];
}
