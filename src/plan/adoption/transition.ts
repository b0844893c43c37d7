import type { Dialect } from '../../../dialects/api/dialect.js';
import { adoptionsIn, assumedMade, transitionAsMade } from '../../diff/adoption/as-made.js';
import type { Adoption } from '../../diff/change.js';
import type { TransitionSegment } from '../../diff/transition/segments.js';
import type { Transition } from '../../diff/transition/transition.js';
import { restatedDefinitions } from './definitions.js';

/** A segment's transition on one engine, without the work that `liquibase` entries and definitions have done. */
export function adoptedTransition(
  segment: TransitionSegment,
  dialect: Dialect,
  made = assumedMade(segment, dialect.dbms),
): Transition {
  const adoptions = (kind: Adoption['kind']): Adoption[] => adoptionsIn(segment.changes, kind, dialect.dbms);
  const left = adoptions('disown').flatMap(({ changes }) => changes);
  const transition = transitionAsMade(segment, made, left);
  const restated = (kind: Adoption['kind'], side: 'before' | 'after') =>
    adoptions(kind).some(({ definitions }) => definitions) ? restatedDefinitions(transition, side, dialect) : [];
  const [atStart, atEnd] = [restated('adopt', 'before'), restated('disown', 'after')];
  if (atStart.length + atEnd.length === 0) return transition;
  return transitionAsMade(segment, [...made, ...atStart], [...left, ...atEnd]);
}
