import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Plan, Step } from '../../../dialects/api/plan.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import { type Change, isSqlChange, type SchemaChange, type SqlChange } from '../../diff/change.js';
import { buildTransition } from '../../diff/transition/build.js';
import type { Transition } from '../../diff/transition/transition.js';
import type { Part } from '../../drift/observations.js';
import { HopeDbError } from '../../errors.js';
import { keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import { type StoredNames, unmarked } from '../../model/stored-names.js';
import { readsOf } from '../../model/view.js';
import { unmanagedValueChecks } from '../../plan/data-loss.js';
import { mayChangeSchema, stepsOf, TableFinder } from '../../plan/hand-written.js';
import { respell } from '../stored-names/apply.js';
import { carriedStoredNames, saveStoredNamesSql } from '../stored-names/table.js';
import type { Run } from './task.js';

/** Changes that are planned together: a run of schema changes, or one piece of hand-written SQL. */
export type Segment = { readonly changes: readonly Change[]; readonly inspects: readonly ObjectName[] } & (
  | { readonly kind: 'schema'; readonly transition: Transition; readonly stored: Stored; readonly online: boolean }
  | { readonly kind: 'sql'; readonly steps: readonly Step[] }
);

/** A transition in the database's own spelling, and the steps that keep the record of that spelling true. */
interface Stored {
  readonly transition: Transition;
  readonly steps: readonly Step[];
}

/** A segment's plan with what it was made from. It is saved, as JSON, while the segment is half done. */
export interface Work extends Plan {
  readonly handWritten?: true;
  /** The managed tables that hand-written SQL names. */
  readonly named?: readonly ObjectName[];
  readonly online?: boolean;
  readonly live?: Catalog;
  /** What was on the tables that hand-written SQL names, before it ran. */
  readonly parts?: readonly Part[];
}

/** Follows the Schema through a run, and knows which tables and views the run itself made. */
export class Planner {
  readonly #dialect: Dialect;
  readonly #online: boolean;
  readonly #draft: SchemaDraft;
  readonly #fresh = new Set<string>();
  #spellings: StoredNames;
  #freshAreAsBuilt = true;
  #finder?: TableFinder;

  constructor(dialect: Dialect, { schema, spellings }: Run, online: boolean) {
    this.#spellings = spellings;
    this.#dialect = dialect;
    this.#online = online;
    this.#draft = new SchemaDraft(schema);
  }

  /** The segments of all but the first `done` changes. Each is valid until the next is taken. */
  *segments(changes: readonly Change[], done: number): Generator<Segment> {
    for (const change of changes.slice(0, done)) this.#draft.apply(change);
    let run: SchemaChange[] = [];
    for (const change of changes.slice(done)) {
      if (!isSqlChange(change)) {
        run.push(change);
        continue;
      }
      if (run.length > 0) yield this.#schemaSegment(run);
      run = [];
      yield this.#sqlSegment(change);
    }
    if (run.length > 0) yield this.#schemaSegment(run);
  }

  #sqlSegment(change: SqlChange): Segment {
    this.#draft.apply(change);
    const steps = stepsOf(change, this.#dialect);
    const ddl = steps.filter(mayChangeSchema);
    if (ddl.length === 0) return { kind: 'sql', changes: [change], steps, inspects: [] };
    this.#freshAreAsBuilt = false;
    this.#finder ??= new TableFinder(this.#draft.tables());
    return { kind: 'sql', changes: [change], steps, inspects: this.#finder.namedIn(ddl) };
  }

  #schemaSegment(changes: readonly SchemaChange[]): Segment {
    const transition = buildTransition(this.#draft, changes);
    this.#finder = undefined;
    const existing = namesBefore(transition);
    const inUse = existing.some((name) => !this.#isFresh(name));
    this.#follow(transition);
    const inspects = inUse || !this.#freshAreAsBuilt ? existing : [];
    return {
      kind: 'schema',
      changes,
      transition,
      stored: this.#respell(transition),
      inspects,
      online: this.#online && inUse,
    };
  }

  #respell(transition: Transition): Stored {
    const before = this.#spellings;
    const carried = carriedStoredNames(transition, before);
    this.#spellings = before.with(carried);
    return {
      transition: respell(transition, before, this.#spellings),
      steps: saveStoredNamesSql(carried, this.#dialect.sql).map((sql) => ({ sql })),
    };
  }

  #isFresh(name: ObjectName): boolean {
    return this.#fresh.has(keyOf(name));
  }

  #follow({ created, altered, dropped, createdViews, droppedViews }: Transition): void {
    const fresh = [
      ...created.map(({ table }) => table),
      ...altered.filter(({ before }) => this.#isFresh(before.name)).map(({ after }) => after),
      ...createdViews.filter(({ replaces }) => !replaces || this.#isFresh(replaces.name)).map(({ view }) => view),
    ];
    const gone = [...dropped, ...altered.map(({ before }) => before), ...droppedViews];
    for (const { name } of gone) this.#fresh.delete(keyOf(name));
    for (const { name } of fresh) this.#fresh.add(keyOf(name));
  }
}

/** The tables and views that are there already, and that a transition changes or builds on. */
function namesBefore({ before, created, altered, dropped, createdViews, droppedViews }: Transition): ObjectName[] {
  const keys = [
    ...created.flatMap(({ table }) => table.foreignKeys),
    ...altered.flatMap(({ foreignKeys }) => foreignKeys.added),
  ];
  const names = [
    ...[...dropped, ...altered.map((edit) => edit.before), ...droppedViews].map(({ name }) => name),
    ...keys.map(({ target }) => target),
    ...createdViews.flatMap(({ view }) => readsOf(view.query).map(({ name }) => name)),
  ].filter((name) => before.table(name) ?? before.view(name));
  return [...new Map(names.map((name) => [keyOf(name), name])).values()];
}

export function planSegment(segment: Segment, dialect: Dialect, live: Catalog | undefined, online?: boolean): Work {
  if (segment.kind === 'sql') return { checks: [], steps: segment.steps, handWritten: true, named: segment.inspects };
  const context = { online: online ?? segment.online, live };
  const { transition, steps: bookkeeping } = segment.stored;
  try {
    const { steps, checks } = dialect.plan(transition, context);
    return {
      steps: [...steps, ...bookkeeping],
      checks: [...checks, ...unmanagedValueChecks(transition, live, dialect)],
      ...context,
    };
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
