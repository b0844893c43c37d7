import type { SchemaIndex, TableEdit } from '../../../src/diff/transition/transition.js';
import { throwIfErrors } from '../../../src/errors.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import { thenRewrite } from '../../shared/plan/rewrite-hint.js';
import { refusal } from '../../shared/plan/unmanaged-dependents.js';
import { includesIdentifier, sameIdentifier, sameIdentifiers } from '../sql/lexicon.js';
import { isConstraint, meaningOf } from '../sql/meaning.js';
import { type ClauseText, clausesOf, type TableText, withoutQualifiers } from '../sql/table-text.js';

/** What becomes of a table's checks, foreign keys and UNIQUE constraints, wherever in the table each is written. */
export interface ConstraintEdits {
  /** Of the actual table. */
  readonly removed: ReadonlySet<ClauseText>;
  /** Of the actual table: those that stand for one that is still declared. */
  readonly kept: ReadonlySet<ClauseText>;
  /** Of hope-db's new text. */
  readonly added: ReadonlySet<ClauseText>;
}

/** hope-db's text for a table before and after an edit, and the table's own. All are under working names. */
export type Versions = Readonly<Record<'old' | 'next' | 'actual', TableText>>;

type Match = (ours: ClauseText, other: ClauseText) => boolean;

/** It makes no difference here whether an option or a `column_definition` declares a constraint. */
export function constraintEdits(
  edit: TableEdit,
  { old, next, actual }: Versions,
  schema: SchemaIndex,
): ConstraintEdits {
  const table = edit.before.name.name;
  const meanings = new Map(
    [old, next, actual].flatMap((text) => {
      const bare = constraintsOf(withoutQualifiers(text, table));
      return constraintsOf(text).map(
        (clause, at) => [clause, meaningOf(withTargetColumns(bare[at] ?? clause, schema))] as const,
      );
    }),
  );
  const isAlike: Match = (ours, other) => meanings.get(ours) === meanings.get(other);
  const isSame: Match = (ours, other) => isAlike(ours, other) && ours.name === other.name;
  // A table is not rebuilt only to give a name to a check that it has.
  const addedChecks = edit.checks.added.map(({ name }) => name);
  const serves: Match = (ours, other) =>
    isAlike(ours, other) &&
    (ours.kind === 'references' || (other.name === undefined && includesIdentifier(addedChecks, ours.name ?? '')));

  const [before, after] = [constraintsOf(old), constraintsOf(next)];
  const unchanged = pairUp(after, new Set(before), [isSame, serves]);
  const staying = new Set(unchanged.values());

  // SQLite follows the rename of a key's target, and a `column_definition` does not.
  const isStaleReference: Match = (ours, other) =>
    ours.kind === 'references' &&
    !edit.before.foreignKeys.some((key) => isForeignKey(ours, key)) &&
    sameIdentifiers(ours.columns, other.columns);
  const unmanaged = new Set(constraintsOf(actual));
  const keptFirst = [...staying, ...before.filter((clause) => !staying.has(clause))];
  const found = pairUp(keptFirst, unmanaged, [isSame, isSameCheck, isAlike, hasSameKey, isStaleReference]);
  const kept = new Set([...staying].flatMap((clause) => found.get(clause) ?? []));
  const gone = before.filter((clause) => !staying.has(clause));
  // An adopted table may have the same foreign key twice.
  const copies = [...unmanaged].filter((other) => other.target && gone.some((ours) => hasSameKey(ours, other)));
  for (const copy of copies) unmanaged.delete(copy);

  const fresh = after.filter((clause) => !unchanged.has(clause));
  const present = pairUp(fresh, unmanaged, [isSame, serves]);
  const added = fresh.filter((clause) => !present.has(clause));
  refuseRivals(edit, added, [...unmanaged]);
  return {
    removed: new Set([...gone.flatMap((clause) => found.get(clause) ?? []), ...copies]),
    kept: new Set([...kept, ...present.values()]),
    added: new Set(added),
  };
}

/** A foreign key that lists no columns refers to the primary key. */
function withTargetColumns(clause: ClauseText, schema: SchemaIndex): ClauseText {
  const { target } = clause;
  if (!target || target.columns.length > 0) return clause;
  const table = [...schema.tables()].find(({ name }) => sameIdentifier(name.name, target.table));
  return { ...clause, target: { ...target, columns: table?.primaryKey ?? [] } };
}

function constraintsOf(table: TableText): ClauseText[] {
  return clausesOf(table).filter(isConstraint);
}

/** Gives each clause a partner, which it takes out of `others`. The closest `matches` come first. */
function pairUp(
  clauses: readonly ClauseText[],
  others: Set<ClauseText>,
  matches: readonly Match[],
): Map<ClauseText, ClauseText> {
  const pairs = new Map<ClauseText, ClauseText>();
  for (const match of matches) {
    for (const clause of clauses.filter((one) => !pairs.has(one))) {
      const partner = [...others].find((other) => other.kind === clause.kind && match(clause, other));
      if (partner && others.delete(partner)) pairs.set(clause, partner);
    }
  }
  return pairs;
}

function isSameCheck({ kind, name }: ClauseText, other: ClauseText): boolean {
  return kind === 'check' && other.kind === kind && name !== undefined && sameIdentifier(name, other.name ?? '');
}

/** The same columns and target, whatever the rules. */
function hasSameKey({ kind, columns, target }: ClauseText, other: ClauseText): boolean {
  return (
    kind !== 'check' &&
    other.kind === kind &&
    sameIdentifiers(columns, other.columns) &&
    sameIdentifier(target?.table ?? '', other.target?.table ?? '')
  );
}

export function isForeignKey({ columns, target }: ClauseText, key: ForeignKey): boolean {
  return target !== undefined && sameIdentifier(target.table, key.target.name) && sameIdentifiers(columns, key.columns);
}

/** SQLite would take a second check of one name, or a second key with other actions, and obey the first as well. */
function refuseRivals({ before }: TableEdit, added: readonly ClauseText[], unmanaged: readonly ClauseText[]): void {
  const acts = ({ target, sql }: ClauseText): boolean => target !== undefined && /\sON\s|\sDEFERRED$/i.test(sql);
  const rivals = unmanaged.filter((other) =>
    added.some((ours) => isSameCheck(ours, other) || (acts(ours) && hasSameKey(ours, other))),
  );
  throwIfErrors(
    rivals.map(({ kind, name, columns, sql }) =>
      refusal(
        `${before.name.name} already has ${kind === 'check' ? `a check ${name}` : `a foreign key on (${columns.join(', ')})`} that hope-db does not manage: ${sql}`,
        thenRewrite('declare it first as it is, and change it in a second step'),
      ),
    ),
  );
}
