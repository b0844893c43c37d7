import { type Dialect, dialectNames } from '../../dialects/api/dialect.js';
import { loadDialect } from '../../dialects/registry.js';
import { objectWork } from '../../dialects/shared/plan/sql-objects.js';
import { objectEdits } from '../diff/objects/edits.js';
import { transitionOn } from '../diff/transition/on-engine.js';
import type { Segment } from '../diff/transition/segments.js';
import type { Transition } from '../diff/transition/transition.js';
import { objectsIn, objectsOn, statementOf } from '../model/sql-object.js';
import { adoptedTransition } from './adoption/transition.js';
import type { HintedRowCheck } from './row-checks.js';

/** Throws for an edit of a SQL file that its engine cannot make, whichever engine the project is set to. */
export async function requireObjectsReplaceable(segments: readonly Segment[]): Promise<void> {
  for (const segment of segments.filter((it) => it.kind === 'transition')) {
    const { before, after } = segment.transition;
    const objects = [...before.objects(), ...(segment.changes[0]?.kind === 'adopt' ? after.objects() : [])];
    for (const name of dialectNames.filter((any) => objectsIn(objects, any).length > 0)) {
      const dialect = await loadDialect(name);
      objectWork(transitionOn(adoptedTransition(segment, dialect), dialect.dbms), dialect);
    }
  }
}

/** Finds the dropped objects that hold something: a sequence that has been used, an extension with tables. */
export function objectDiscardChecks({ before, after }: Transition, { dbms, objects }: Dialect): HintedRowCheck[] {
  const { dropped } = objectEdits({
    before: objectsOn(before.objects(), dbms),
    after: objectsOn(after.objects(), dbms),
  });
  return dropped.flatMap((object) => {
    const [sql, { kind, name }] = [objects.dataQuery?.(object), statementOf(object)];
    if (!sql) return [];
    const problem = `would be discarded with the ${kind}`;
    return { table: name, columns: [], problem, sql, hint: 'pass --allow-destructive to discard this data' };
  });
}
