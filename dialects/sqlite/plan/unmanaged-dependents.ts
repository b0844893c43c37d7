import { type Diagnostic, throwIfErrors } from '../../../src/errors.js';
import { groupBy } from '../../../src/group-by.js';
import type { Table } from '../../../src/model/schema.js';
import type { CatalogTable, CatalogView, UnmanagedPart } from '../../api/catalog.js';
import { ColumnSet, impactOf, type NameRules } from '../../shared/plan/change-impact.js';
import { oldTables } from '../../shared/plan/context.js';
import { refusal } from '../../shared/plan/unmanaged-dependents.js';
import { caseless, columnsIn, includesIdentifier, sameIdentifier } from '../sql/lexicon.js';
import { columnsInTrigger, tablesIn } from '../sql/mentions.js';
import { clausesOf, expressionOf, parseTable } from '../sql/table-text.js';
import { isForeignKey } from './alter-constraints.js';
import type { AlterPlan } from './alter-plan.js';
import type { Planning } from './context.js';

/** An unmanaged object that needs a table or view. */
interface UnmanagedDependent {
  /** That table or view. */
  readonly on: string;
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

export type DependentsOn = (name: string) => readonly UnmanagedDependent[];

/** Finds the unmanaged dependents of a table or view. SQLite would let most of them break without an error. */
export function unmanagedDependents({ transition, catalog }: Planning): DependentsOn {
  if (!catalog) return () => [];
  const declared = new Map(oldTables(transition).map((table) => [catalog.table(table.name), table]));
  const dropped = new Set(transition.droppedViews.map(({ name }) => catalog.view(name)));
  const all = [
    ...catalog.all.tables.flatMap((table) => dependentsInTable(table, declared.get(table))),
    ...catalog.all.views.flatMap((view) => dependentsInView(view, dropped.has(view))),
  ];
  const byName = groupBy(all, ({ on }) => caseless(on));
  return (name) => byName.get(caseless(name)) ?? [];
}

/** Throws for all that the transition would break. */
export function refuseBrokenDependents(plans: readonly AlterPlan[], on: DependentsOn, planning: Planning): void {
  if (!planning.catalog) return;
  const { dropped, droppedViews, createdViews } = planning.transition;
  const recreated = new Set(createdViews.map(({ view }) => caseless(view.name.name)));
  const gone = [...dropped, ...droppedViews.filter(({ name }) => !recreated.has(caseless(name.name)))];
  const goneNames = new Set(gone.map(({ name }) => caseless(name.name)));
  const remaining = (name: string) => on(name).filter(({ owner }) => !goneNames.has(caseless(owner)));

  throwIfErrors([
    ...gone.flatMap(({ name }) => remaining(name.name).map((dependent) => cannot(`drop ${name.name}`, dependent))),
    ...createdViews.flatMap(({ view, replaces }) => {
      const isRenamed = replaces && !sameIdentifier(replaces.name.name, view.name.name);
      const triggers = isRenamed ? (planning.catalog?.view(replaces.name)?.extras ?? []) : [];
      return triggers.map(({ name }) => cannot(`rename ${replaces?.name.name}`, { label: `trigger ${name}` }));
    }),
    ...plans.flatMap(takenColumns),
    ...plans.flatMap((table) => breakage(table, [...remaining(table.edit.before.name.name), ...ownDependents(table)])),
  ]);
}

function dependentsInTable({ name, sql, extras }: CatalogTable, declared?: Table): UnmanagedDependent[] {
  const owner = name.name;
  const parts = extras.flatMap((part): UnmanagedDependent[] => {
    const own = { on: owner, owner, columns: columnSet(part.columns) };
    if (part.kind === 'trigger') return dependentsInTrigger(part, owner, false);
    if (part.kind === 'index') return [{ ...own, label: `index ${part.name}` }];
    if (part.kind !== 'other') return [];
    return [{ ...own, label: `virtual table ${part.name}`, owner: part.name, missesRenames: true }];
  });
  for (const clause of sql && /references/i.test(sql) ? clausesOf(parseTable(sql)) : []) {
    const { target } = clause;
    if (!target || declared?.foreignKeys.some((key) => isForeignKey(clause, key))) continue;
    const label = `the foreign key on ${owner} (${clause.columns.join(', ')})`;
    const columns = columnSet(target.columns);
    parts.push({ on: target.table, label, owner, columns, needsKey: columns.isEmpty });
  }
  return parts;
}

/** The triggers of a recreated view are created from their old text, which no rename has reached. */
function dependentsInView({ name, reads, extras }: CatalogView, isDropped: boolean): UnmanagedDependent[] {
  const view = { label: `view ${name.name}`, owner: name.name, columns: columnSet() };
  const triggers = extras.flatMap((trigger) => dependentsInTrigger(trigger, name.name, isDropped));
  return isDropped ? triggers : [...triggers, ...reads.map((read) => ({ ...view, on: read.name }))];
}

function dependentsInTrigger(trigger: UnmanagedPart, owner: string, missesRenames: boolean): UnmanagedDependent[] {
  const [sql = ''] = trigger.create;
  return [...new Set([caseless(owner), ...tablesIn(sql)])].map((on) => {
    const columns = columnSet(columnsInTrigger(sql, owner, on));
    return { on, label: `trigger ${trigger.name}`, owner, columns, missesRenames };
  });
}

/** The plain indexes, constraints and computed columns that are to stay in a table. */
function ownDependents({ edit, catalogTable, wanted, keptIndexes }: AlterPlan): UnmanagedDependent[] {
  const owner = edit.before.name.name;
  const own = (label: string, columns: Iterable<string>) => ({ on: owner, label, owner, columns: columnSet(columns) });
  return [
    ...(catalogTable ? keptIndexes : []).map(({ name, columns }) => own(`index ${name}`, columns)),
    ...clausesOf(wanted).map((clause) => {
      const { kind, sql, columns } = clause;
      return own(sql, kind === 'check' || kind === 'computed' ? columnsIn(expressionOf(clause)) : columns);
    }),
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
