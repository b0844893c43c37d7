// All that is done before the swap. It leaves the table as its users know it, so it can be undone.
import { displayName } from '../../../../src/model/lookup.js';
import type { ObjectName } from '../../../../src/model/schema.js';
import { unmarked } from '../../../../src/model/stored-names.js';
import type { Step } from '../../../api/plan.js';
import { fillsNulls } from '../../../shared/sql/new-value.js';
import { alterTable, createEnum } from '../../sql/ddl.js';
import { shadowTrigger } from '../../sql/names.js';
import { block, dollarQuoted, qualify, qualifyStored, quoteStored, text } from '../../sql/syntax.js';
import { collationOf } from '../alter-columns.js';
import type { AlterPlan } from '../alter-plan.js';
import type { Planning } from '../context.js';
import { exclusive, onlineScan } from '../cost.js';
import { validate } from '../online.js';
import { columnSettingsSql, settingsOf } from '../preserve/columns.js';
import { noteDependents } from './dependents.js';
import { fillShadows } from './fill.js';
import { lockQuietly, lockTogether } from './locks.js';
import { earlyTypeName, helperSql } from './names.js';
import { earlyEnumTypes, type Shadow, shadowedTables } from './shadow.js';
import { buildTwins, tryTwins } from './twins.js';

/** A conversion must give in a writer's session what it gives in the migrator's. */
const pinnedSettings = [
  'search_path',
  'standard_conforming_strings',
  'TimeZone',
  'DateStyle',
  'IntervalStyle',
  'extra_float_digits',
  'bytea_output',
  'array_nulls',
  'lc_monetary',
];

const pinned = (settings: readonly string[]): string => settings.map((name) => `SET ${name} FROM CURRENT `).join('');

export function prepareShadows(planning: Planning): Step[] {
  const tables = shadowedTables(planning);
  const steps = tables.flatMap(({ alter, shadows }, at): Step[] => {
    const soFar = tables.slice(0, at + 1).map((table) => table.alter.before.name);
    const { before, after } = alter;
    return [
      { sql: lockQuietly([before.name]) },
      addShadows(alter, shadows, soFar, planning),
      ...tryTwins(alter, shadows, planning),
      fillShadows(alter, shadows),
      ...shadows.map(({ name }) => ({ ...validate(before.name, name), subject: after.name })),
      ...buildTwins(alter, shadows, planning),
      {
        sql: `ANALYZE ${qualify(before.name)}`,
        subject: after.name,
        standalone: true,
        activity: 'analyzing',
        cost: onlineScan,
      },
    ];
  });
  const types = earlyEnumTypes(planning).map(({ name, labels }): Step => {
    const early = earlyTypeName(name);
    const drop = `DROP TYPE IF EXISTS ${qualifyStored(early)}`;
    return { sql: createEnum(early, labels), undo: [drop], discard: [`${drop} CASCADE`] };
  });
  return [...noteDependents(tables), ...types, ...steps.map((step) => ({ undo: [], ...step }))];
}

/** Drops what keeps the shadows in step, but for their checks and the functions that those call. */
export function dropTrigger({ before: { name } }: AlterPlan): string[] {
  return [
    `DROP TRIGGER IF EXISTS ${quoteStored(shadowTrigger)} ON ${qualify(name)}`,
    `DROP FUNCTION IF EXISTS ${helperSql(name, shadowTrigger)}`,
  ];
}

export function dropConverters({ before: { name } }: AlterPlan, shadows: readonly Shadow[]): string[] {
  return shadows.flatMap((it) => (it.isWidening ? [] : `DROP FUNCTION IF EXISTS ${helperSql(name, it.name)}`));
}

/** Its undo locks all the tables `soFar` at once, so as not to hold up the writers of one while it waits for the next. */
function addShadows(
  alter: AlterPlan,
  shadows: readonly Shadow[],
  soFar: readonly ObjectName[],
  planning: Planning,
): Step {
  const { name } = alter.before;
  const [table, trigger, copy] = [qualify(name), quoteStored(shadowTrigger), helperSql(name, shadowTrigger)];
  const assignments = shadows.map(
    (shadow) =>
      `NEW.${quoteStored(shadow.name)} := ${converted(alter, shadow, `NEW.${quoteStored(shadow.original)}`)};`,
  );
  const columns = shadows.flatMap((shadow) => {
    const [column, collation] = [quoteStored(shadow.name), collationOf(alter, shadow.change, planning)];
    return [
      `ADD COLUMN ${column} ${shadow.type}${collation ? ` COLLATE ${collation}` : ''}`,
      `ADD CONSTRAINT ${column} CHECK (${isInStep(alter, shadow)}) NOT VALID`,
    ];
  });
  const findsConverters = pinned(shadows.every(({ isWidening }) => isWidening) ? [] : ['search_path']);
  const statements = [
    ...dropConverters(alter, shadows),
    ...shadows.flatMap((shadow) => (shadow.isWidening ? [] : createConverter(alter, shadow))),
    alterTable(name, columns),
    ...shadows.flatMap((shadow) =>
      columnSettingsSql(name, shadow.name, settingsOf(alter.details, shadow.change.before.name)),
    ),
    `CREATE OR REPLACE FUNCTION ${copy}() RETURNS trigger LANGUAGE plpgsql ${findsConverters}AS ` +
      dollarQuoted(`BEGIN ${assignments.join(' ')} RETURN NEW; END`),
    `CREATE TRIGGER ${trigger} BEFORE INSERT OR UPDATE ON ${table} FOR EACH ROW EXECUTE FUNCTION ${copy}()`,
    // Also for sessions that replicate or restore rows.
    `ALTER TABLE ${table} ENABLE ALWAYS TRIGGER ${trigger}`,
  ];
  const drops = shadows.map((shadow) => `DROP COLUMN IF EXISTS ${quoteStored(shadow.name)}`);
  return {
    sql: block(statements.join(';\n')),
    subject: alter.after.name,
    cost: exclusive(),
    discard: [`DROP FUNCTION IF EXISTS ${copy}`, ...dropConverters(alter, shadows)].map((drop) => `${drop} CASCADE`),
    undo: [
      lockQuietly(soFar),
      lockTogether(soFar),
      ...dropTrigger(alter),
      alterTable(name, drops),
      ...dropConverters(alter, shadows),
    ],
  };
}

function converted({ before }: AlterPlan, shadow: Shadow, value: string): string {
  return shadow.isWidening ? shadow.convert(value) : `${helperSql(before.name, shadow.name)}(${value})`;
}

/** The function that gives a value as the new type. It refuses one that would not stay the same, and so the write. */
function createConverter({ before, after }: AlterPlan, shadow: Shadow): string[] {
  const { change, original, type } = shadow;
  const name = helperSql(before.name, shadow.name);
  const guards = shadow.faults('hope_db_value').map(({ problem, condition }) => {
    const message = `${displayName(after.name)}.${change.after.name} is changing its type, and takes no rows that ${problem}`;
    const raise = `RAISE check_violation USING MESSAGE = ${text(unmarked(message))}`;
    return `IF hope_db_value IS NOT NULL THEN IF (${condition}) THEN ${raise}; END IF; END IF;\n`;
  });
  return [
    `CREATE FUNCTION ${name}(hope_db_value ${qualify(before.name)}.${quoteStored(original)}%TYPE) RETURNS ${type} ` +
      `LANGUAGE plpgsql ${pinned(pinnedSettings)}AS ` +
      dollarQuoted(`BEGIN\n${guards.join('')}RETURN ${shadow.convert('hope_db_value')};\nEND`),
    `GRANT EXECUTE ON FUNCTION ${name} TO PUBLIC`,
  ];
}

/**
 * Once this is validated, no row has been missed and none can go stale, even if someone disables the trigger.
 * It also lets SET NOT NULL skip its scan.
 */
function isInStep(alter: AlterPlan, shadow: Shadow): string {
  const [copy, original] = [quoteStored(shadow.name), quoteStored(shadow.original)];
  const value = converted(alter, shadow, original);
  // Not every type can be compared, and a default that fills NULLs may differ each time.
  const isSame = shadow.isWidening
    ? `${copy} IS NOT DISTINCT FROM ${value}`
    : `${copy}::text COLLATE "C" IS NOT DISTINCT FROM (${value})::${shadow.type}::text`;
  if (fillsNulls(shadow.change)) return `${copy} IS NOT NULL AND (${original} IS NULL OR ${isSame})`;
  return shadow.notNull ? `${copy} IS NOT NULL AND ${isSame}` : isSame;
}
