import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { defaultLargeTable, type Plan, type PlanContext, type Step } from '../../../dialects/api/plan.js';
import type { ObjectWork } from '../../../dialects/api/sql-objects.js';
import { objectWork } from '../../../dialects/shared/plan/sql-objects.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import { type Change, isFill, type SqlChange } from '../../diff/change.js';
import { transitionOn } from '../../diff/transition/on-engine.js';
import { eachSegment, type TransitionSegment } from '../../diff/transition/segments.js';
import type { Transition } from '../../diff/transition/transition.js';
import { digestOf } from '../../drift/digest.js';
import type { ObservedPart } from '../../drift/observations.js';
import { HopeDbError } from '../../errors.js';
import { keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { type StoredNames, unmarked } from '../../model/stored-names.js';
import { readsOf } from '../../model/view.js';
import { adoptedTransition } from '../../plan/adoption/transition.js';
import { mayChangeSchema, stepsOf, tableFinder } from '../../plan/hand-written.js';
import { planSegment } from '../../plan/segment.js';
import { adoptedObjects, transitionAsFound } from '../adoption/index.js';
import { transitionUnderStoredNames } from '../stored-names/apply.js';
import { carriedStoredNames, saveStoredNamesSql } from '../stored-names/table.js';
import { leavingViews } from './objects.js';
import type { Run, Task } from './task.js';

/** A segment with what a run needs to plan it. `toIntrospect` are the tables and views to introspect first. */
export type RunSegment = { readonly changes: readonly Change[]; readonly toIntrospect: readonly ObjectName[] } & (
  | (TransitionSegment & { readonly stored: StoredTransition; readonly way: Way; readonly objects: ObjectWork })
  | { readonly kind: 'sql'; readonly steps: readonly Step[] }
);

/** How tables that are in use are to be changed. */
export type Way = Pick<PlanContext, 'online' | 'largeTable'>;

/** A transition under the database's stored names, and the steps that update the table of those names. */
interface StoredTransition {
  /** What `transition` was translated from. It takes all that the segment adopts to be there. */
  readonly asMade: Transition;
  readonly transition: Transition;
  readonly steps: readonly Step[];
  /** Puts another transition between the same tables under those names. */
  translate(transition: Transition): Transition;
}

/** A segment's plan with what it was made from. It is saved as JSON while half done, so its keys are a stored format. */
export interface SegmentPlan extends Plan, Partial<Way> {
  readonly handWritten?: true;
  /** The managed tables that hand-written SQL names. */
  readonly named?: readonly ObjectName[];
  readonly live?: Catalog;
  /** What was on the tables that hand-written SQL names, before it ran. */
  readonly parts?: readonly ObservedPart[];
}

/** Follows the Schema and the stored names through a run. */
export class RunPlanner {
  readonly #dialect: Dialect;
  readonly #way: Way;
  readonly #draft: SchemaDraft;
  /** The tables and views that this run created. Nobody uses them yet, so they need no online steps. */
  readonly #createdByRun = new Set<string>();
  #storedNames: StoredNames;
  /** Once hand-written DDL has run, even the tables that this run created must be introspected. */
  #ranHandWrittenDdl = false;
  #tablesNamedIn?: (steps: readonly Step[]) => ObjectName[];

  constructor(
    dialect: Dialect,
    { schema, storedNames }: Run,
    { online = true, largeTable = defaultLargeTable }: Partial<Way>,
  ) {
    this.#storedNames = storedNames;
    this.#dialect = dialect;
    this.#way = { online, largeTable };
    this.#draft = new SchemaDraft(schema);
  }

  /** The segments of the changes that are not complete. Each is valid until the next is taken. */
  *segments({ changes, entry }: Task): Generator<RunSegment> {
    const done = entry.progress?.changes ?? 0;
    for (const change of changes.slice(0, done)) this.#draft.apply(change);
    for (const segment of eachSegment(this.#draft, changes.slice(done))) {
      yield segment.kind === 'transition'
        ? this.#transitionSegment(withExisting(segment, entry.notes.existing))
        : this.#sqlSegment(segment);
    }
  }

  #sqlSegment(change: SqlChange): RunSegment {
    const steps = stepsOf(change, this.#dialect);
    const ddl = steps.filter(mayChangeSchema);
    if (ddl.length === 0) return { kind: 'sql', changes: [change], steps, toIntrospect: [] };
    this.#ranHandWrittenDdl = true;
    this.#tablesNamedIn ??= tableFinder(this.#draft.tables());
    return { kind: 'sql', changes: [change], steps, toIntrospect: this.#tablesNamedIn(ddl) };
  }

  #transitionSegment(segment: TransitionSegment): RunSegment {
    const { transition } = segment;
    this.#tablesNamedIn = undefined;
    const asMade = adoptedTransition(segment, this.#dialect);
    const existing = namesBefore(segment.existing ? { ...segment, transition: asMade } : segment);
    const inUse = existing.some((name) => !this.#isNew(name));
    this.#follow(segment.existing ? asMade : transition);
    const stored = this.#underStoredNames(transition, asMade);
    const objects = objectWork(transitionOn(asMade, this.#dialect.dbms), this.#dialect);
    // An adopted view may turn out to need replacing.
    const views = leavingViews(
      { ...objects, leaving: [...objects.leaving, ...adoptedObjects(segment, this.#dialect)] },
      this.#dialect,
    );
    const toIntrospect = inUse || this.#ranHandWrittenDdl || views.length > 0 ? [...existing, ...views] : [];
    return { ...segment, stored, objects, toIntrospect, way: inUse ? this.#way : { online: false } };
  }

  #underStoredNames(transition: Transition, asMade: Transition): StoredTransition {
    const before = this.#storedNames;
    const carried = carriedStoredNames(transition, before);
    const after = before.with(carried);
    this.#storedNames = after;
    const translate = (declared: Transition): Transition => transitionUnderStoredNames(declared, before, after);
    return {
      asMade,
      transition: translate(asMade),
      translate,
      steps: saveStoredNamesSql(carried, this.#dialect.sql).map((sql) => ({ sql })),
    };
  }

  #isNew(name: ObjectName): boolean {
    return this.#createdByRun.has(keyOf(name));
  }

  #follow({ created, altered, dropped, createdViews, droppedViews }: Transition): void {
    const added = [
      ...created.map(({ table }) => table),
      ...altered.filter(({ before }) => this.#isNew(before.name)).map(({ after }) => after),
      ...createdViews.filter(({ replaces }) => !replaces || this.#isNew(replaces.name)).map(({ view }) => view),
    ];
    const gone = [...dropped, ...altered.map(({ before }) => before), ...droppedViews];
    for (const { name } of gone) this.#createdByRun.delete(keyOf(name));
    for (const { name } of added) this.#createdByRun.add(keyOf(name));
  }
}

function withExisting(segment: TransitionSegment, digests: readonly string[] | undefined): TransitionSegment {
  const wanted = new Set(digests);
  const existing = digests ? segment.changes.filter((change) => wanted.has(digestOf(change))) : [];
  return existing.length > 0 ? { ...segment, existing } : segment;
}

/** The tables and views that are there already, and that a transition changes or builds on. */
function namesBefore({ transition, changes }: TransitionSegment): ObjectName[] {
  const { before, created, altered, dropped, createdViews, droppedViews } = transition;
  const keys = [
    ...created.flatMap(({ table }) => table.foreignKeys),
    ...altered.flatMap(({ foreignKeys }) => foreignKeys.added),
  ];
  const names = [
    ...[...dropped, ...altered.map((edit) => edit.before), ...droppedViews].map(({ name }) => name),
    ...keys.map(({ target }) => target),
    ...changes.filter(isFill).map(({ table }) => table),
    ...createdViews.flatMap(({ view }) => readsOf(view.query).map(({ name }) => name)),
  ].filter((name) => before.table(name) ?? before.view(name));
  return [...new Map(names.map((name) => [keyOf(name), name])).values()];
}

/** The segment's transition from what the database really has, under its stored names. */
export function transitionToPlan(
  segment: RunSegment & { readonly kind: 'transition' },
  dialect: Dialect,
  catalog?: Catalog,
): Transition {
  const found = transitionAsFound(segment, dialect, catalog);
  return found === segment.stored.asMade ? segment.stored.transition : segment.stored.translate(found);
}

export function planRunSegment(
  segment: RunSegment,
  dialect: Dialect,
  catalog?: Catalog,
  begun?: SegmentPlan,
): SegmentPlan {
  if (segment.kind === 'sql')
    return { checks: [], steps: segment.steps, handWritten: true, named: segment.toIntrospect };
  const way = begun?.online === undefined ? segment.way : { online: begun.online, largeTable: begun.largeTable };
  const context = { ...way, catalog };
  const { transition, steps: bookkeeping } = segment.stored;
  try {
    const { steps, checks } = planSegment(segment, dialect, context, transitionToPlan(segment, dialect, catalog));
    return { steps: [...steps, ...bookkeeping], checks, ...way, live: catalog };
  } catch (error) {
    if (!(error instanceof HopeDbError) || transition === segment.transition) throw error;
    throw new HopeDbError(
      error.diagnostics.map((found) => ({
        ...found,
        message: unmarked(found.message),
        hint: found.hint && unmarked(found.hint),
      })),
    );
  }
}
