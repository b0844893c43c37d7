import type { Change } from '../../diff/change.js';
import type { Segment } from '../../diff/transition/segments.js';
import { describeDifference, subjectOf } from '../../drift/difference.js';
import { differenceOf } from '../../drift/objects.js';
import { keyOf } from '../../model/lookup.js';
import type { ObjectName, SqlObject, Table } from '../../model/schema.js';
import { fileNameOf, objectsOn } from '../../model/sql-object.js';
import type { View } from '../../model/view.js';
import { BaselineComparison } from './compare.js';
import type { BaselineContext, BaselineDifference } from './context.js';
import { HandWrittenWords } from './hand-written-words.js';

/** A point in the changelog at which a database may stand, with what changed since the point before. */
export interface ChangelogPoint {
  readonly changes: readonly Change[];
  /** In order: each table or view as it now is, or the name of one that was dropped or is about to be replaced. */
  readonly edits: readonly (Table | View | { readonly gone: ObjectName })[];
  /** All that SQL files declare by then. Unset if the point has only hand-written SQL. */
  readonly objects?: readonly SqlObject[];
}

export function pointOf(changes: readonly Change[], segments: readonly Segment[]): ChangelogPoint {
  const edits = segments.flatMap((segment): ChangelogPoint['edits'] => {
    if (segment.kind !== 'transition') return [];
    const { created, altered, dropped, createdViews, droppedViews } = segment.transition;
    return [
      ...[...dropped, ...droppedViews, ...altered.map(({ before }) => before)].map(({ name }) => ({ gone: name })),
      ...created.map(({ table }) => table),
      ...altered.map(({ after }) => after),
      ...createdViews.map(({ view }) => view),
    ];
  });
  return {
    changes,
    edits,
    objects: segments.findLast((segment) => segment.kind === 'transition')?.transition.after.objects(),
  };
}

export function objectNamesIn(points: readonly ChangelogPoint[]): ObjectName[] {
  return points.flatMap(({ edits }) => edits.flatMap((edit) => ('gone' in edit ? [] : edit.name)));
}

/** How a database differs from the Schema at the last point. */
export function differencesAt(points: readonly ChangelogPoint[], context: BaselineContext): BaselineDifference[] {
  const running = new RunningComparison(context);
  for (const point of points) running.advance(point);
  return running.differences();
}

/** The positions of the points that a database is closest to, earliest first. */
export function closestPoints(points: readonly ChangelogPoint[], context: BaselineContext): number[] {
  const running = new RunningComparison(context);
  const distances = points.map((point) => running.advance(point).distance());
  const order = (a: readonly number[], b: readonly number[]): number =>
    a.map((count, at) => count - (b[at] ?? 0)).find((lead) => lead !== 0) ?? 0;
  const [least = []] = distances.toSorted(order);
  return distances.flatMap((distance, position) => (order(distance, least) === 0 ? position : []));
}

/** Compares again only what changed at each point, so that a long changelog costs no more than its changes. */
class RunningComparison {
  readonly #handWritten = new HandWrittenWords();
  readonly #differences = new Map<string, readonly BaselineDifference[]>();
  /** Tables with a real difference that later hand-written SQL could explain. */
  readonly #unexplained = new Map<string, Table>();
  readonly #comparison: BaselineComparison;
  #objects: readonly SqlObject[] = [];
  #real = 0;
  #harmless = 0;

  constructor(private readonly context: BaselineContext) {
    this.#comparison = new BaselineComparison(context, this.#handWritten);
  }

  advance({ changes, edits, objects }: ChangelogPoint): this {
    if (objects) this.#objects = objectsOn(objects, this.context.dialect.dbms);
    this.#handWritten.add(changes, this.context.dialect);
    for (const edit of edits) this.#apply(edit);
    if (changes.some(({ kind }) => kind === 'sql' || kind === 'runScript')) {
      for (const table of [...this.#unexplained.values()]) this.#apply(table);
    }
    return this;
  }

  /** Closer means fewer real differences, then more tables and views accounted for, then fewer harmless differences. */
  distance(): number[] {
    const real = this.#real + this.#objectDifferences().filter((difference) => difference.real).length;
    return [real, -this.#differences.size - this.#objects.length, this.#harmless];
  }

  differences(): BaselineDifference[] {
    return [...[...this.#differences.values()].flat(), ...this.#objectDifferences()];
  }

  #objectDifferences(): BaselineDifference[] {
    return this.#objects.flatMap((object): BaselineDifference | [] => {
      const likeness = this.context.objects.get(object.sql);
      if (likeness === 'same' || likeness === 'unknown') return [];
      const difference = differenceOf(object, likeness ? 'changed' : 'missing');
      if (!likeness) return { ...difference, message: describeDifference(difference), real: true };
      const message = `${subjectOf(difference)} is not what ${fileNameOf(object)} creates`;
      if (this.#handWritten.mayHaveAltered(difference)) return { ...difference, message, real: false };
      const hint = 'create it again from the file, or give the file the text that "hope-db pull --out DIR" writes';
      return { ...difference, message, real: true, hint };
    });
  }

  #apply(edit: ChangelogPoint['edits'][number]): void {
    const key = keyOf('gone' in edit ? edit.gone : edit.name);
    this.#count(this.#differences.get(key) ?? [], -1);
    this.#differences.delete(key);
    this.#unexplained.delete(key);
    if ('gone' in edit) return;

    const differences = 'query' in edit ? this.#comparison.view(edit) : this.#comparison.table(edit);
    this.#differences.set(key, differences);
    this.#count(differences, 1);
    if (!('query' in edit) && differences.some(({ real, problem }) => real && problem !== 'missing')) {
      this.#unexplained.set(key, edit);
    }
  }

  #count(differences: readonly BaselineDifference[], sign: 1 | -1): void {
    const real = differences.filter((difference) => difference.real).length;
    this.#real += sign * real;
    this.#harmless += sign * (differences.length - real);
  }
}
