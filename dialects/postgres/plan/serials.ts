// A `serial` column has a sequence of its own, as an identity has. Unlike an identity's, it does not follow the column.
import type { Step } from '../../api/plan.js';
import { alterTable, identitySql } from '../sql/ddl.js';
import { identityName, inSchemaOf, sharedSequence } from '../sql/names.js';
import { block, fold, qualify, qualifyStored, quote, text } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { ColumnChange } from './columns.js';
import type { Planning } from './context.js';
import { exclusive, stepsOn } from './cost.js';
import { identityRename } from './rename.js';

const sequenceTypes = ['smallint', 'integer', 'bigint'];

/** Whether a column goes from a `serial` definition to an identity, or back. It keeps its next key. */
export function swapsSerial({ from, to }: ColumnChange): boolean {
  return (from.serial && to.identity) || (from.identity && to.serial);
}

export function alterSerials(alter: AlterPlan, planning: Planning): Step[] {
  const { name } = alter.after;
  return alter.changes.flatMap((change) =>
    swapsSerial(change)
      ? stepsOn(name, [replaceSequence(alter, change, planning)], exclusive())
      : stepsOn(name, change.retyped ? retypeSequence(alter, change, planning) : []),
  );
}

function ownSequence({ after }: AlterPlan, change: ColumnChange): string {
  return `pg_get_serial_sequence(${text(qualify(after.name))}, ${text(fold(change.after.name))})`;
}

function retypeSequence(alter: AlterPlan, change: ColumnChange, planning: Planning): string[] {
  const { before, after, details } = alter;
  const { from, to } = change;
  if (to.serial) return [block(`EXECUTE 'ALTER SEQUENCE ' || ${ownSequence(alter, change)} || ' AS ${to.type}'`)];
  if (from.identity && to.identity && planning.storedIdentity(before, change.before.name).serial) {
    const name = identityRename(alter, change, planning).to;
    return [`ALTER SEQUENCE ${qualifyStored(inSchemaOf(after.name, name))} AS ${to.type}`];
  }
  // One that hope-db made is a bigint already. An adopted one is only ever widened, since tables may share it.
  const shared = sharedSequence(after.name, change.after);
  const type = details.sequenceSettings?.find(({ name }) => name === shared?.name)?.type;
  const wanted = sequenceTypes.includes(to.type) ? to.type : 'bigint';
  const isNarrow = type !== undefined && sequenceTypes.indexOf(type) < sequenceTypes.indexOf(wanted);
  return shared && isNarrow ? [`ALTER SEQUENCE ${qualifyStored(shared)} AS ${wanted}`] : [];
}

function replaceSequence(alter: AlterPlan, change: ColumnChange, planning: Planning): string {
  const [table, column] = [alter.after.name, quote(change.after.name)];
  const own = ownSequence(alter, change);
  const set = (action: string): string => alterTable(table, [`ALTER COLUMN ${column} ${action}`]);
  const isSerial = change.from.serial || planning.storedIdentity(alter.before, change.before.name).serial;
  const sequence = qualifyStored(inSchemaOf(table, identityName(table, change.after.name)));
  const statements = [
    `LOCK TABLE ${qualify(table)}`,
    `EXECUTE 'SELECT last_value - (NOT is_called)::integer FROM ' || ${own} INTO hope_db_last`,
    ...(isSerial ? [set('DROP DEFAULT'), `EXECUTE 'DROP SEQUENCE ' || ${own}`] : [set('DROP IDENTITY')]),
    ...(change.to.identity
      ? [set(`ADD ${identitySql(table, change.after)}`)]
      : [
          `CREATE SEQUENCE ${sequence} AS ${change.to.type} OWNED BY ${qualify(table)}.${column}`,
          set(`SET DEFAULT nextval(${text(sequence)})`),
        ]),
    `IF hope_db_last > 0 THEN PERFORM setval(${own}, hope_db_last); END IF`,
  ];
  return block(`DECLARE hope_db_last bigint; BEGIN\n${statements.join(';\n')};\nEND`);
}
