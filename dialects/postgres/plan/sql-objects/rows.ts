import { closureOf, namesInExpressions, uses } from '../../../../src/diff/objects/order.js';
import type { Transition } from '../../../../src/diff/transition/transition.js';
import { displayName, keyOf } from '../../../../src/model/lookup.js';
import type { SqlObject, Table } from '../../../../src/model/schema.js';
import { isAmong, labelOf, statementOf } from '../../../../src/model/sql-object.js';
import { unmarked } from '../../../../src/model/stored-names.js';
import { columnsIn, expressionSql } from '../../../../src/sql/expression.js';
import type { Step } from '../../../api/plan.js';
import { firesOn, isOn } from '../../../shared/plan/sql-objects.js';
import { hidesRowsSql } from '../../introspect/queries.js';
import { block, qualify, quote, text } from '../../sql/syntax.js';
import { unscopeSql } from '../policies.js';

/** The server takes a function never to change, and so looks again at nothing that it has stored or checked with one. */
export function followFunctions(
  replaced: readonly SqlObject[],
  objects: readonly SqlObject[],
  { after, created }: Transition,
): Step[] {
  const callers = objects.filter((object) => ['function', 'domain', 'type'].includes(statementOf(object).kind));
  const start = replaced.filter((object) => statementOf(object).kind === 'function');
  if (start.length === 0) return [];
  const changed = [...closureOf(start, callers, (found, caller) => uses(caller, found))];
  const calledIn = (...sql: readonly (string | undefined)[]): SqlObject | undefined => {
    const names = namesInExpressions(sql);
    return changed.find((object) => isAmong(object, names));
  };
  const empty = new Set(created.map(({ table }) => keyOf(table.name)));

  return [...after.tables()].flatMap((declared): Step[] => {
    const { name: subject, columns, checks = [], indexes } = declared;
    if (empty.has(keyOf(subject))) return [];
    const table = qualify(subject);
    const stored = columns.filter(({ computed }) => computed && !computed.virtual && calledIn(computed.sql));
    // The server computes a column again only when one that it reads is assigned to.
    const inputs = columnsIn(...stored.map(({ computed }) => computed?.sql)).map(quote);
    const recompute = `UPDATE ${table} SET ${inputs.map((input) => `${input} = ${input}`).join(', ')}`;
    const verify = checks.flatMap(({ name, sql }) => {
      const called = calledIn(sql);
      if (!called) return [];
      const message = `rows of ${unmarked(displayName(subject))} break the check ${name} with the new text of ${labelOf(called)}`;
      return block(
        `IF EXISTS (SELECT FROM ${table} WHERE NOT (${expressionSql(sql, quote)})) THEN RAISE USING MESSAGE = ${text(message)}; END IF`,
      );
    });
    // A value is held against the checks of its domain only when it is converted.
    const conversions = columns.flatMap(({ name, type: { native } }) =>
      calledIn(native) ? `count(${quote(name)}::text::${native})` : [],
    );
    if (conversions.length > 0) verify.push(block(`PERFORM ${conversions.join(', ')} FROM ${table}`));
    const isIndexed = indexes.some(({ keys, where }) => keys && calledIn(...keys, where));
    const cost = { work: 'scan', blocks: 'writes' } as const;
    return [
      ...(inputs.length > 0 || verify.length > 0
        ? [`LOCK TABLE ${table} IN SHARE MODE`, requireAllRows(declared)].map((sql) => ({ sql, subject }))
        : []),
      ...verify.map((sql) => ({ sql, subject, cost })),
      ...(inputs.length > 0
        ? [{ sql: recompute, subject, rowsOnly: true, cost: { ...cost, work: 'rewrite' } } as const]
        : []),
      ...(isIndexed
        ? [{ sql: `REINDEX TABLE ${table}`, subject, cost: { ...cost, blocks: 'readsAndWrites' } } as const]
        : []),
    ];
  });
}

/** A row that a policy hides would keep its old value, and escape the checks. The catalog need not have this table. */
function requireAllRows({ name, rowLevelSecurity }: Table): string {
  const message =
    `this change must see every row of ${unmarked(displayName(name))}, but a row-level security policy may hide some: ` +
    'migrate as a role that has BYPASSRLS';
  const hidesRows = hidesRowsSql(`${text(qualify(name))}::regclass`);
  const guard = `IF (${hidesRows}) THEN RAISE USING MESSAGE = ${text(message)}; END IF`;
  return block(rowLevelSecurity ? `${unscopeSql}; ${guard}` : guard);
}

/**
 * A migration's own UPDATE changes how values are stored, so no declared trigger fires for it. Each is disabled only
 * within the UPDATE's transaction, for which other writers wait.
 */
export function withoutTriggers(step: Step, objects: readonly SqlObject[]): Step {
  const { subject, rowsOnly, batches } = step;
  const triggers =
    subject && rowsOnly ? objects.filter((object) => isOn(object, subject) && firesOn(object, 'UPDATE')) : [];
  if (!subject || triggers.length === 0) return step;
  const turn = (action: string): string =>
    `ALTER TABLE ${qualify(subject)} ${triggers.map((trigger) => `${action} TRIGGER ${statementOf(trigger).nameSql}`).join(', ')}`;
  const [before, after] = [turn('DISABLE'), turn('ENABLE')];
  return {
    ...step,
    sql: block([before, step.sql, after].join(';\n')),
    ...(batches && { batches: { ...batches, around: { before, after } } }),
  };
}
