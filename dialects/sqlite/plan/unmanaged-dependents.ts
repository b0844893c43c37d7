import type { Transition } from '../../../src/diff/transition/transition.js';
import { type Diagnostic, throwIfErrors } from '../../../src/errors.js';
import type { Table } from '../../../src/model/schema.js';
import type { CatalogTable, CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { indexSql } from '../introspect/table-options.js';
import { caseless, columnsIn, includesIdentifier, sameIdentifier } from '../sql/lexicon.js';
import { columnsInTrigger, tablesIn } from '../sql/mentions.js';
import { clausesOf, parseTable } from '../sql/table-text.js';
import { isForeignKey } from './alter-columns.js';
import type { TableWork } from './alter-plan.js';

/** Something of the user's that needs a table or view. */
interface Dependent {
  readonly label: string;
  /** The table or view that it is part of, and goes with. */
  readonly owner: string;
  /** Caseless. Those of a view are left to SQLite, which alone can tell them from another table's. */
  readonly columns: ReadonlySet<string>;
  /** It leads to whatever the primary key is. */
  readonly needsKey?: boolean;
  /** It names things in text that SQLite does not rewrite when they are renamed. */
  readonly fixed?: boolean;
}

/** What users made that needs each table and view. SQLite would let most of it break without a word. */
export class Dependents {
  readonly #transition: Transition;
  readonly #live: CatalogLookup;
  readonly #byName = new Map<string, Dependent[]>();

  constructor(transition: Transition, live: CatalogLookup) {
    this.#transition = transition;
    const oldTables = [...transition.dropped, ...transition.altered.map(({ before }) => before)];
    const declared = new Map(oldTables.map((table) => [live.table(table.name), table]));
    for (const table of live.all.tables) this.#addTable(table, declared.get(table));

    this.#live = live;
    const dropped = new Set(transition.droppedViews.map(({ name }) => live.view(name)));
    for (const view of live.all.views) this.#addView(view, dropped.has(view));
  }

  anyOn(name: string): boolean {
    return this.#on(name).some(({ owner }) => !sameIdentifier(owner, name));
  }

  /** Throws for all that the transition would break. */
  refuseBreakage(work: readonly TableWork[]): void {
    const { dropped, droppedViews, createdViews } = this.#transition;
    const remade = new Set(createdViews.map(({ view }) => caseless(view.name.name)));
    const gone = [...dropped, ...droppedViews.filter(({ name }) => !remade.has(caseless(name.name)))];
    const goneNames = new Set(gone.map(({ name }) => caseless(name.name)));
    const lasting = (name: string): Dependent[] =>
      this.#on(name).filter(({ owner }) => !goneNames.has(caseless(owner)));

    throwIfErrors([
      ...gone.flatMap(({ name }) => lasting(name.name).map((dependent) => refusal(`drop ${name.name}`, dependent))),
      ...createdViews.flatMap(({ view, replaces }) => {
        const isRenamed = replaces && !sameIdentifier(replaces.name.name, view.name.name);
        const triggers = isRenamed ? (this.#live.view(replaces.name)?.extras ?? []) : [];
        return triggers.map(({ name }) => refusal(`rename ${replaces?.name.name}`, { label: `trigger ${name}` }));
      }),
      ...work.flatMap(takenColumns),
      ...work.flatMap((table) => breakage(table, [...lasting(table.edit.before.name.name), ...ownDependents(table)])),
    ]);
  }

  #on(name: string): readonly Dependent[] {
    return this.#byName.get(caseless(name)) ?? [];
  }

  #add(name: string, dependent: Dependent): void {
    const known = this.#byName.get(caseless(name));
    if (known) known.push(dependent);
    else this.#byName.set(caseless(name), [dependent]);
  }

  #addTable({ name: { name: owner }, sql, extras }: CatalogTable, declared: Table | undefined): void {
    for (const extra of extras) {
      if (extra.kind === 'trigger') this.#addTrigger(extra, owner, false);
      const columns = new Set(extra.columns?.map(caseless));
      if (extra.kind === 'index') this.#add(owner, { label: `index ${extra.name}`, owner, columns });
      if (extra.kind === 'other')
        this.#add(owner, { label: `virtual table ${extra.name}`, owner: extra.name, columns, fixed: true });
    }
    for (const clause of sql && /references/i.test(sql) ? clausesOf(parseTable(sql)) : []) {
      const { target } = clause;
      if (!target || declared?.foreignKeys.some((key) => isForeignKey(clause, key))) continue;
      const label = `the foreign key on ${owner} (${clause.columns.join(', ')})`;
      const columns = new Set(target.columns.map(caseless));
      this.#add(target.table, { label, owner, columns, needsKey: columns.size === 0 });
    }
  }

  /** The triggers of a view that is made again are made from their old text. */
  #addView({ name: { name: owner }, reads, extras }: CatalogView, isDropped: boolean): void {
    for (const trigger of extras) this.#addTrigger(trigger, owner, isDropped);
    for (const { name } of isDropped ? [] : reads)
      this.#add(name, { label: `view ${owner}`, owner, columns: new Set() });
  }

  #addTrigger({ name, create: [sql = ''] }: UnmanagedPart, owner: string, fixed: boolean): void {
    for (const table of new Set([caseless(owner), ...tablesIn(sql)])) {
      this.#add(table, { label: `trigger ${name}`, owner, columns: columnsInTrigger(sql, owner, table), fixed });
    }
  }
}

/** The plain indexes, constraints and computed columns that are to stay in a table. */
function ownDependents({ edit, live, wanted, droppedIndexes }: TableWork): Dependent[] {
  const owner = edit.before.name.name;
  const indexes = (live?.indexes ?? []).filter(
    (index) => live && indexSql(live, index) && !includesIdentifier(droppedIndexes, index.name),
  );
  return [
    ...indexes.map(({ name, columns }) => ({ label: `index ${name}`, owner, columns: new Set(columns.map(caseless)) })),
    ...clausesOf(wanted).map(({ kind, sql, columns }) => ({
      label: sql,
      owner,
      columns: kind === 'check' || kind === 'generated' ? columnsIn(sql) : new Set(columns.map(caseless)),
    })),
  ];
}

function breakage({ edit, leaving }: TableWork, dependents: readonly Dependent[]): Diagnostic[] {
  const table = edit.before.name.name;
  const renamed = edit.columns.kept.filter(({ before, after }) => !sameIdentifier(before.name, after.name));
  return dependents.flatMap((dependent) => {
    const used = (columns: readonly { name: string }[]): string[] =>
      columns
        .filter(({ name }) => dependent.columns.has(caseless(name)))
        .map(({ name }) => `column ${name} of ${table}`);
    const renames = [
      ...(sameIdentifier(table, edit.after.name.name) ? [] : [table]),
      ...used(renamed.map(({ before }) => before)),
    ];
    const changes = [
      ...used(leaving).map((column) => `drop ${column}`),
      ...(dependent.fixed ? renames.map((thing) => `rename ${thing}`) : []),
      ...(dependent.needsKey && edit.primaryKeyChanged ? [`change the primary key of ${table}`] : []),
    ];
    return changes.map((change) => refusal(change, dependent));
  });
}

/** A new column in the place of one that a user added would replace its values. */
function takenColumns({ edit: { before, after }, actual }: TableWork): Diagnostic[] {
  const namesOf = ({ columns }: { columns: readonly { name: string }[] }): string[] => columns.map(({ name }) => name);
  const [oldNames, newNames] = [namesOf(before), namesOf(after)];
  return namesOf(actual)
    .filter((name) => !includesIdentifier(oldNames, name) && includesIdentifier(newNames, name))
    .map((name) => ({
      severity: 'error',
      message: `${before.name.name} already has a column ${name}, which hope-db does not manage`,
      hint: 'rename or drop it first, for instance in an "sql" change before this one',
    }));
}

function refusal(change: string, { label }: Pick<Dependent, 'label'>): Diagnostic {
  return {
    severity: 'error',
    message: `cannot ${change}: ${label} depends on it, and hope-db does not manage that`,
    hint: 'drop or change it first, for instance in an "sql" change before this one',
  };
}
