import type { Transition } from '../../../src/diff/transition/transition.js';
import { type Diagnostic, throwIfErrors } from '../../../src/errors.js';
import type { Table } from '../../../src/model/schema.js';
import type { CatalogTable, CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { ColumnSet, impactOf, type NameRules } from '../../shared/plan/change-impact.js';
import { refusal } from '../../shared/plan/unmanaged-dependents.js';
import { caseless, columnsIn, includesIdentifier, sameIdentifier } from '../sql/lexicon.js';
import { columnsInTrigger, tablesIn } from '../sql/mentions.js';
import { clausesOf, parseTable } from '../sql/table-text.js';
import { isForeignKey } from './alter-columns.js';
import type { AlterPlan } from './alter-plan.js';

/** An unmanaged object that needs a table or view. */
interface UnmanagedDependent {
  readonly label: string;
  /** The table or view that it is part of, and is dropped with. */
  readonly owner: string;
  /** Empty for a view: only SQLite can tell which table its columns are from. See `verifyUnmanagedViews`. */
  readonly columns: ColumnSet;
  /** A foreign key that lists no columns, and so references whatever the primary key is. */
  readonly needsKey?: boolean;
  /** SQLite does not rewrite its text when a table or column is renamed. */
  readonly missesRenames?: boolean;
}

const rules: NameRules = { fold: (name) => name, columnKey: caseless, objectKey: ({ name }) => caseless(name) };
const columnSet = (names: Iterable<string> = []): ColumnSet => new ColumnSet([...names], rules);

/** The unmanaged dependents of each table and view. SQLite would let most of them break without an error. */
export class UnmanagedDependents {
  readonly #transition: Transition;
  readonly #catalog: CatalogLookup;
  readonly #byName = new Map<string, UnmanagedDependent[]>();

  constructor(transition: Transition, catalog: CatalogLookup) {
    this.#transition = transition;
    const oldTables = [...transition.dropped, ...transition.altered.map(({ before }) => before)];
    const declared = new Map(oldTables.map((table) => [catalog.table(table.name), table]));
    for (const table of catalog.all.tables) this.#addTable(table, declared.get(table));

    this.#catalog = catalog;
    const dropped = new Set(transition.droppedViews.map(({ name }) => catalog.view(name)));
    for (const view of catalog.all.views) this.#addView(view, dropped.has(view));
  }

  anyOn(name: string): boolean {
    return this.#on(name).some(({ owner }) => !sameIdentifier(owner, name));
  }

  /** Throws for all that the transition would break. */
  refuseBreakage(plans: readonly AlterPlan[]): void {
    const { dropped, droppedViews, createdViews } = this.#transition;
    const recreated = new Set(createdViews.map(({ view }) => caseless(view.name.name)));
    const gone = [...dropped, ...droppedViews.filter(({ name }) => !recreated.has(caseless(name.name)))];
    const goneNames = new Set(gone.map(({ name }) => caseless(name.name)));
    const remaining = (name: string): UnmanagedDependent[] =>
      this.#on(name).filter(({ owner }) => !goneNames.has(caseless(owner)));

    throwIfErrors([
      ...gone.flatMap(({ name }) => remaining(name.name).map((dependent) => cannot(`drop ${name.name}`, dependent))),
      ...createdViews.flatMap(({ view, replaces }) => {
        const isRenamed = replaces && !sameIdentifier(replaces.name.name, view.name.name);
        const triggers = isRenamed ? (this.#catalog.view(replaces.name)?.extras ?? []) : [];
        return triggers.map(({ name }) => cannot(`rename ${replaces?.name.name}`, { label: `trigger ${name}` }));
      }),
      ...plans.flatMap(takenColumns),
      ...plans.flatMap((table) =>
        breakage(table, [...remaining(table.edit.before.name.name), ...ownDependents(table)]),
      ),
    ]);
  }

  #on(name: string): readonly UnmanagedDependent[] {
    return this.#byName.get(caseless(name)) ?? [];
  }

  #add(name: string, dependent: UnmanagedDependent): void {
    const known = this.#byName.get(caseless(name));
    if (known) known.push(dependent);
    else this.#byName.set(caseless(name), [dependent]);
  }

  #addTable({ name: { name: owner }, sql, extras }: CatalogTable, declared: Table | undefined): void {
    for (const part of extras) {
      if (part.kind === 'trigger') this.#addTrigger(part, owner, false);
      const columns = columnSet(part.columns);
      if (part.kind === 'index') this.#add(owner, { label: `index ${part.name}`, owner, columns });
      if (part.kind === 'other')
        this.#add(owner, { label: `virtual table ${part.name}`, owner: part.name, columns, missesRenames: true });
    }
    for (const clause of sql && /references/i.test(sql) ? clausesOf(parseTable(sql)) : []) {
      const { target } = clause;
      if (!target || declared?.foreignKeys.some((key) => isForeignKey(clause, key))) continue;
      const label = `the foreign key on ${owner} (${clause.columns.join(', ')})`;
      const columns = columnSet(target.columns);
      this.#add(target.table, { label, owner, columns, needsKey: columns.isEmpty });
    }
  }

  /** The triggers of a recreated view are created from their old text, which no rename has reached. */
  #addView({ name: { name: owner }, reads, extras }: CatalogView, isDropped: boolean): void {
    for (const trigger of extras) this.#addTrigger(trigger, owner, isDropped);
    for (const { name } of isDropped ? [] : reads)
      this.#add(name, { label: `view ${owner}`, owner, columns: columnSet() });
  }

  #addTrigger({ name, create: [sql = ''] }: UnmanagedPart, owner: string, missesRenames: boolean): void {
    for (const table of new Set([caseless(owner), ...tablesIn(sql)])) {
      this.#add(table, {
        label: `trigger ${name}`,
        owner,
        columns: columnSet(columnsInTrigger(sql, owner, table)),
        missesRenames,
      });
    }
  }
}

/** The plain indexes, constraints and computed columns that are to stay in a table. */
function ownDependents({ edit, catalogTable, wanted, keptIndexes }: AlterPlan): UnmanagedDependent[] {
  const owner = edit.before.name.name;
  const indexes = catalogTable ? keptIndexes : [];
  return [
    ...indexes.map(({ name, columns }) => ({ label: `index ${name}`, owner, columns: columnSet(columns) })),
    ...clausesOf(wanted).map(({ kind, sql, columns }) => ({
      label: sql,
      owner,
      columns: columnSet(kind === 'check' || kind === 'computed' ? columnsIn(sql) : columns),
    })),
  ];
}

function breakage({ edit, droppedColumns }: AlterPlan, dependents: readonly UnmanagedDependent[]): Diagnostic[] {
  const table = edit.before.name.name;
  const impact = impactOf(edit, rules);
  const renamed = edit.columns.kept.map(({ before }) => before).filter(({ name }) => impact.renamedColumns.has(name));
  return dependents.flatMap((dependent) => {
    const used = (columns: readonly { name: string }[]): string[] =>
      columns.filter(({ name }) => dependent.columns.has(name)).map(({ name }) => `column ${name} of ${table}`);
    const renames = [...(impact.object === 'renamed' ? [table] : []), ...used(renamed)];
    const changes = [
      ...used(droppedColumns).map((column) => `drop ${column}`),
      ...(dependent.missesRenames ? renames.map((thing) => `rename ${thing}`) : []),
      ...(dependent.needsKey && edit.primaryKeyChanged ? [`change the primary key of ${table}`] : []),
    ];
    return changes.map((change) => cannot(change, dependent));
  });
}

/** Refuses a new column that has the name of an unmanaged one, whose values it would replace. */
function takenColumns({ edit: { before, after }, actual }: AlterPlan): Diagnostic[] {
  const namesOf = ({ columns }: { columns: readonly { name: string }[] }): string[] => columns.map(({ name }) => name);
  const [oldNames, newNames] = [namesOf(before), namesOf(after)];
  return namesOf(actual)
    .filter((name) => !includesIdentifier(oldNames, name) && includesIdentifier(newNames, name))
    .map((name) =>
      refusal(
        `${before.name.name} already has a column ${name}, which hope-db does not manage`,
        'rename or drop it first, for instance in an "sql" change before this one',
      ),
    );
}

function cannot(change: string, { label }: Pick<UnmanagedDependent, 'label'>): Diagnostic {
  return refusal(
    `cannot ${change}: ${label} depends on it, and hope-db does not manage that`,
    'drop or change it first, for instance in an "sql" change before this one',
  );
}
