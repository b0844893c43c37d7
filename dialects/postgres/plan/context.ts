import type { Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import type { Dialect, PlanContext } from '../../api/dialect.js';
import { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { identityName, primaryKeyName, relationNames } from '../sql/names.js';
import { fold } from '../sql/syntax.js';
import { type AlterPlan, planAlters } from './alter-plan.js';

/** What every phase of a plan needs to know. */
export class Planning {
  readonly catalog: CatalogLookup | undefined;
  readonly tables: readonly AlterPlan[];
  /** The stored names that the touched tables, their indexes and their sequences have before the transition. */
  readonly oldNames: ReadonlySet<string>;
  readonly newNames: ReadonlySet<string>;
  private readonly newTableNames: ReadonlyMap<string, ObjectName>;

  constructor(
    readonly transition: Transition,
    context: PlanContext,
    readonly dialect: Dialect,
  ) {
    const { altered, created, dropped, createdViews } = transition;
    const afterwards = [...altered.map((edit) => edit.after), ...created.map(({ table }) => table)];
    this.catalog = context.live && new CatalogLookup(context.live, dialect.sql);
    this.oldNames = new Set([...altered.map((edit) => edit.before), ...dropped].flatMap(relationNames));
    this.newNames = new Set([
      ...afterwards.flatMap(relationNames),
      ...createdViews.map(({ view }) => fold(view.name.name)),
    ]);
    this.tables = planAlters(transition, context.online, this.catalog);
    this.newTableNames = new Map(altered.map(({ before, after }) => [keyOf(before.name), after.name]));
  }

  /** What a table is called after the transition, or its last name if it is dropped. */
  nameAfter(oldName: ObjectName): ObjectName {
    return this.newTableNames.get(keyOf(oldName)) ?? oldName;
  }

  storedPrimaryKey({ name }: Table): string {
    return this.catalog?.table(name)?.primaryKeyName ?? primaryKeyName(name);
  }

  /** An adopted table may have a `serial` column where hope-db would have made an identity. */
  storedIdentity({ name }: Table, column: string): { sequence: string; serial: boolean } {
    const options = this.catalog?.column(name, column)?.options;
    return { sequence: options?.sequence ?? identityName(name, column), serial: options?.serial !== undefined };
  }
}
