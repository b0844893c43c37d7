import type { ChangeSet } from '../changelog/changelog.js';
import { sqlOf } from '../changelog/undo.js';
import type { Change } from '../diff/change.js';
import { keyOf } from '../model/lookup.js';
import { namesIn } from '../sql/names.js';
import type { Difference } from './difference.js';
import { afterRename, type Observations, type ObservedExpression, type ObservedPart } from './observations.js';

/** An observation may have the stored name or the declared one. */
function equalsIgnoringCase(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

/** The differences that the ledger's observations explain, under the names that apply after the last changeset. */
export class ExpectedDifferences {
  readonly #views = new Map<string, Observations['views'][number]>();
  readonly #parts = new Map<string, ObservedPart[]>();
  readonly #expressions: ObservedExpression[] = [];
  /** Names in hand-written SQL that ran without being observed. It is taken to have made whatever it names. */
  readonly #mentioned = new Set<string>();

  constructor(applied: readonly { readonly changeSet: ChangeSet; readonly entry: { readonly notes: Observations } }[]) {
    for (const { changeSet, entry } of applied) {
      // An observation may date from before or after a rename in its own changeset, so it is kept under both names.
      this.#add(entry.notes.made);
      for (const change of changeSet.changes) this.#follow(change);
      this.#add(entry.notes.made);
      const unseen = entry.notes.unseen ? changeSet.changes.flatMap((change) => sqlOf(change)?.statements ?? []) : [];
      for (const name of unseen.flatMap(namesIn)) this.#mentioned.add(name.toLowerCase());
      for (const view of entry.notes.views) this.#views.set(keyOf(view.name), view);
      this.#expressions.push(...(entry.notes.expressions ?? []));
    }
  }

  /** What the engine made of the texts that it rewrites. */
  digests(): Pick<Observations, 'views' | 'expressions'> {
    return { views: [...this.#views.values()], expressions: this.#expressions };
  }

  accountsFor({ problem, table, kind, name, attribute, expected, actual }: Difference): boolean {
    if (problem === 'missing') return false;
    const isAddition = problem === 'added' || (attribute !== undefined && expected === undefined);
    if (isAddition && this.#mentioned.has(name.toLowerCase())) return true;
    return (this.#parts.get(keyOf(table)) ?? []).some(
      (part) =>
        part.kind === kind &&
        (kind === 'table' || equalsIgnoringCase(part.name, name)) &&
        part.attribute === attribute &&
        part.actual === actual,
    );
  }

  #add(parts: readonly ObservedPart[]): void {
    for (const part of parts) this.#parts.set(keyOf(part.table), [...(this.#parts.get(keyOf(part.table)) ?? []), part]);
  }

  #follow(change: Change): void {
    if (change.kind === 'createView') this.#views.delete(keyOf(change.view.name));
    if (change.kind === 'dropTable') this.#parts.delete(keyOf(change.table.name));
    if (change.kind !== 'renameTable' && change.kind !== 'renameColumn') return;
    const table = keyOf(change.kind === 'renameTable' ? change.from : change.table);
    const parts = this.#parts.get(table) ?? [];
    this.#parts.delete(table);
    this.#add(parts.map((part) => afterRename(part, change)));
  }
}
