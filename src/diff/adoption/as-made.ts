import { displayName } from '../../model/lookup.js';
import type { Dbms, ObjectName } from '../../model/schema.js';
import { unmarked } from '../../model/stored-names.js';
import { SchemaDraft } from '../apply/draft.js';
import type { Adoption, Change, MadeChange, SchemaChange } from '../change.js';
import { type Discard, discardsOf } from '../describe/discards.js';
import { invert } from '../invert.js';
import { buildTransition } from '../transition/build.js';
import type { TransitionSegment } from '../transition/segments.js';
import type { Transition } from '../transition/transition.js';

export function adoptionsIn(changes: readonly Change[], kind: Adoption['kind'], dbms?: Dbms): Adoption[] {
  return changes.filter((it): it is Adoption => it.kind === kind && (dbms === undefined || it.dbms.includes(dbms)));
}

export function adoptedBy({ changes }: TransitionSegment, dbms: Dbms): MadeChange[] {
  return adoptionsIn(changes, 'adopt', dbms).flatMap((adoption) => adoption.changes);
}

/** As `adoptedBy`, for a plan that cannot look at the database. */
export function assumedMade({ changes }: TransitionSegment, dbms: Dbms): MadeChange[] {
  return adoptionsIn(changes, 'adopt', dbms).flatMap((adoption) => (adoption.unsure ? [] : adoption.changes));
}

/**
 * A segment's transition for a database in which hand-written SQL has `made` more than the Schema knows. What is
 * declared as it was made is then kept, and the rest is replaced. A rollback ends with that `left` in place.
 */
export function transitionAsMade(
  segment: TransitionSegment,
  made: readonly MadeChange[],
  left: readonly MadeChange[],
): Transition {
  const { existing = [] } = segment;
  if (made.length + left.length + existing.length === 0) return segment.transition;
  const { before } = segment.transition;
  const draft = new SchemaDraft({
    tables: [...before.tables()],
    views: [...before.views()],
    objects: before.objects(),
  });
  // The plan must not take what is adopted for something that an entry still has.
  const revisions = made.length > 0 ? segment.changes.filter(({ kind }) => kind === 'reviseScript') : [];
  const rest = segment.changes.filter((change) => !revisions.includes(change) && !existing.includes(change));
  for (const change of [...existing, ...made, ...revisions]) draft.apply(change);
  const unmade = made.toReversed().map(invert) as SchemaChange[];
  return buildTransition(draft, [...unmade, ...rest, ...left]);
}

/** Whether the column only seems to lose its values, because the Schema did not know that it is computed. */
export function isAdoptedComputation({ table, column }: Discard, changes: readonly SchemaChange[]): boolean {
  const keyOf = (owner: ObjectName, name = ''): string => unmarked(`${displayName(owner)}.${name}`).toLowerCase();
  return adoptionsIn(changes, 'adopt')
    .flatMap((adoption) => adoption.changes)
    .some((it) => it.kind === 'modifyColumn' && it.to.computed && keyOf(it.table, it.column) === keyOf(table, column));
}

export function discardsIn({ transition, changes }: TransitionSegment): Discard[] {
  return discardsOf(transition).filter((discard) => !isAdoptedComputation(discard, changes));
}
