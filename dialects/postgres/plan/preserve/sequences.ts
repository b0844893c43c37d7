import type { Diagnostic } from '../../../../src/errors.js';
import { displayName, keyOf } from '../../../../src/model/lookup.js';
import type { ObjectName } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { refusal } from '../../../shared/plan/unmanaged-dependents.js';
import type { SequenceSettings } from '../../introspect/details.js';
import { commentSql, grantSql } from '../../sql/ddl.js';
import { identityName, inSchemaOf, sharedSequence } from '../../sql/names.js';
import { fold, qualifyStored } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import type { Planning } from '../context.js';
import { stepsOn } from '../cost.js';

interface Replacement {
  readonly old: SequenceSettings;
  /** As stored. */
  readonly successor: ObjectName;
  /** Other columns take their keys from the successor already, so it keeps the settings that it has. */
  readonly inUse: boolean;
}

/** Gives the sequence that a column now takes its keys from what users had set on the one before it. */
export function restoreSequences(alter: AlterPlan, planning: Planning): Step[] {
  const statements = replacements(alter, planning).flatMap(({ old, successor, inUse }) => {
    const sequence = `SEQUENCE ${qualifyStored(successor)}`;
    const grants = (old.grants ?? []).map((grant) => grantSql(sequence, grant));
    if (inUse) return grants;
    const cache = old.cache ? [`ALTER ${sequence} CACHE ${old.cache}`] : [];
    return [...grants, ...cache, ...commentSql(sequence, undefined, old.comment)];
  });
  return stepsOn(alter.after.name, statements);
}

/** Where a sequence with its own steps or bounds should go on is for its maker to say. */
export function sequenceProblems(alter: AlterPlan, planning: Planning): Diagnostic[] {
  return replacements(alter, planning)
    .filter(({ old, inUse }) => old.ownRange && !inUse)
    .map(({ old, successor }) =>
      refusal(
        `the sequence ${old.name} of ${displayName(alter.before.name)} has an increment, bounds or a cycle that ` +
          `${successor.name}, which replaces it, would not have`,
        'alter it to INCREMENT 1 NO MINVALUE NO MAXVALUE NO CYCLE before this change, and alter the new one afterwards',
      ),
    );
}

function replacements({ before, after, changes, details }: AlterPlan, { transition }: Planning): Replacement[] {
  return changes.flatMap((change) => {
    const old = details.sequenceSettings?.find(({ column }) => column === fold(change.before.name));
    if (!old || (change.from.identity && change.to.identity)) return [];
    const successor =
      change.to.identity || (change.to.serial && change.from.identity)
        ? inSchemaOf(after.name, identityName(after.name, change.after.name))
        : sharedSequence(after.name, change.after);
    if (!successor) return [];
    const isSuccessor = (name: ObjectName | undefined): boolean =>
      name !== undefined && keyOf(name) === keyOf(successor);
    if (isSuccessor(sharedSequence(before.name, change.before))) return [];
    const inUse = [...transition.before.tables()].some(({ name, columns }) =>
      columns.some((column) => isSuccessor(sharedSequence(name, column))),
    );
    return { old, successor, inUse };
  });
}
