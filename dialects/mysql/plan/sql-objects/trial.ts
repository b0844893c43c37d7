import { isPlacedBy } from '../../../../src/diff/objects/order.js';
import type { SqlObject } from '../../../../src/model/schema.js';
import { statementOf } from '../../../../src/model/sql-object.js';
import type { Step } from '../../../api/plan.js';
import { createSql } from '../../../shared/plan/sql-objects.js';
import { trialNameOf } from '../../introspect/object-trial.js';
import { definitionQuery } from '../../introspect/sql-objects.js';
import { qualify } from '../../sql/syntax.js';
import { triggerParts } from '../../sql/trigger.js';

/** The server must accept a new text, and its DEFINER, before the routine or trigger that works is dropped. */
export function trialSteps(object: SqlObject, objects: readonly SqlObject[]): Step[] {
  const { kind } = statementOf(object);
  const name = trialNameOf(object);
  const harmless = kind === 'trigger' ? idle(object, objects) : object;
  return [
    { sql: createSql(harmless, 'CREATE', qualify(name)), doneIf: definitionQuery(object, name) },
    { sql: `DROP ${kind.toUpperCase()} IF EXISTS ${qualify(name)}` },
  ];
}

/** The trigger with a body that is read and never runs. A declared trigger that it follows may not be there yet. */
function idle(trigger: SqlObject, objects: readonly SqlObject[]): SqlObject {
  const parts = triggerParts(trigger.sql);
  if (!parts) return trigger;
  const order = objects.some((other) => isPlacedBy(trigger, other)) ? ' ' : parts.order;
  return { ...trigger, sql: `${parts.head}${order}BEGIN IF FALSE THEN\n${parts.body}\n; END IF; END` };
}
