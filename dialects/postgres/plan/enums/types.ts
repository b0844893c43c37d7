// The types of native enums. One is altered in place if it keeps its labels in their order, under whatever names.
// Otherwise a new type takes its place, and the tables that use it are rewritten.
import { enumMapping } from '../../../../src/diff/enums.js';
import { orderRenames, type Rename } from '../../../../src/diff/rename-order.js';
import type { Pair, Transition } from '../../../../src/diff/transition/transition.js';
import { keyOf } from '../../../../src/model/lookup.js';
import { withDigest } from '../../../../src/model/naming.js';
import { temporaryName } from '../../../../src/model/own-names.js';
import type { Column, ObjectName, Table } from '../../../../src/model/schema.js';
import { newTables, oldTables } from '../../../shared/plan/context.js';
import { enumTypeOf } from '../../sql/names.js';
import { printedType } from '../../sql/native-types.js';
import { qualifyStored } from '../../sql/syntax.js';
import { type EnumType, typesIn } from './in-tables.js';

export interface AlteredType extends Pair<EnumType> {
  readonly renames: readonly Rename<string>[];
}

/** A column whose values stay, with the types that it has before and after. */
interface Use extends Pair<Column> {
  readonly from?: ObjectName;
  readonly to?: ObjectName;
  readonly moves: boolean;
}

export class EnumTypes {
  readonly created: EnumType[] = [];
  /** With those that stay as they are. */
  readonly altered: AlteredType[] = [];
  readonly dropped: EnumType[] = [];
  /** Those that were there already, for a `column_definition` or a `native_type`. */
  readonly adopted: EnumType[] = [];
  /** A column that moves to another table needs its type before anything else is done. */
  readonly neededFirst: boolean = false;

  constructor(transition: Transition) {
    const [old, wanted] = [typesIn(oldTables(transition)).declared, typesIn(newTables(transition)).declared];
    if (old.size + wanted.size === 0) return;
    // Tables that the transition leaves alone may share a type.
    const { declared: existing, namedInSql: namedBefore } = typesIn(transition.before.tables());
    const { declared: remaining, namedInSql: namedAfter } = typesIn(transition.after.tables());
    const uses = usesOf(transition);
    this.neededFirst = transition.created.some(({ filledFrom }) => filledFrom) || uses.some((use) => use.moves);

    const unclaimed = new Map(remaining);
    for (const [key, type] of old) {
      const own = uses.filter(({ from }) => from && keyOf(from) === key);
      const renamedTo = own.flatMap(({ to }) => (to && !existing.has(keyOf(to)) ? keyOf(to) : []));
      const isNamed = namedAfter.has(printedOf(type));
      const successor = [key, ...(isNamed ? [] : renamedTo)].flatMap((name) => unclaimed.get(name) ?? [])[0];
      const renames = successor && renamesInPlace(type, successor, own);
      if (successor && renames) {
        unclaimed.delete(keyOf(successor.name));
        this.altered.push({ before: type, after: successor, renames });
      } else if (remaining.has(key) || !isNamed) this.dropped.push(type);
    }
    for (const [key, type] of wanted) {
      if (!unclaimed.has(key) || (existing.has(key) && !old.has(key))) continue;
      (namedBefore.has(printedOf(type)) && !old.has(key) ? this.adopted : this.created).push(type);
    }
  }

  /** What becomes of an old type, if it is not dropped. */
  alteration(name: ObjectName): AlteredType | undefined {
    return this.altered.find(({ before }) => keyOf(before.name) === keyOf(name));
  }

  /** What an old type is called once the types have been created and altered. */
  currentName(name: ObjectName): ObjectName {
    const isTaken = this.created.some((type) => keyOf(type.name) === keyOf(name));
    if (isTaken) return { ...name, name: withDigest(temporaryName('replaced'), keyOf(name)) };
    return this.alteration(name)?.after.name ?? name;
  }
}

/** In an order in which no label is taken twice. */
export function labelRenames({ renames }: AlteredType): Rename<string>[] {
  return orderRenames(renames, String, (_, count) => temporaryName('renaming', count));
}

const printedOf = ({ name }: EnumType): string => printedType(qualifyStored(name));

function usesOf({ altered, created }: Transition): Use[] {
  const use = (pair: Pair<Column>, source: Table, target: Table, moves: boolean): Use => ({
    ...pair,
    from: enumTypeOf(source.name, pair.before),
    to: enumTypeOf(target.name, pair.after),
    moves,
  });
  return [
    ...altered.flatMap(({ before, after, columns }) => [
      ...columns.kept.map((pair) => use(pair, before, after, false)),
      ...columns.movedIn.map((moved) => use(moved, moved.source, after, true)),
    ]),
    ...created.flatMap(({ table, movedIn }) => movedIn.map((moved) => use(moved, moved.source, table, true))),
  ];
}

/** The labels to rename so that `type` needs only additions to become `successor`. Undefined if none would do. */
function renamesInPlace(type: EnumType, successor: EnumType, uses: readonly Use[]): Rename<string>[] | undefined {
  const keepsOrder = (labels: readonly (string | undefined)[]): boolean =>
    JSON.stringify(successor.labels.filter((label) => labels.includes(label))) === JSON.stringify(labels);
  // A rename changes the label in every column at once, so all must want it.
  const [first, ...others] = uses.map(({ before, after, to, moves }) => {
    const follows = !moves && to && keyOf(to) === keyOf(successor.name);
    const mapping = follows ? enumMapping(before, after) : [];
    return type.labels.map((label) => mapping.find(({ from }) => from === label)?.to);
  });
  const isAgreed = others.every((labels) => JSON.stringify(labels) === JSON.stringify(first));
  if (!first || !isAgreed || !keepsOrder(first)) return keepsOrder(type.labels) ? [] : undefined;
  return type.labels.map((from, at) => ({ from, to: first[at] ?? from })).filter(({ from, to }) => from !== to);
}
