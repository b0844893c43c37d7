import type { CatalogTable } from '../../dialects/api/catalog.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import type { ForEach } from '../model/exhaustive.js';
import type { Table } from '../model/schema.js';
import type { Difference } from './difference.js';

export interface TableComparison {
  /** Normalized, like every expected value. */
  readonly table: Table;
  readonly catalog: CatalogLookup;
  readonly dialect: Dialect;
  /** The names of the table's parts as the protos have them, which reports use, by their stored names. */
  readonly declaredNames: ReadonlyMap<string, string>;
  /** The columns that have a `column_definition`, in lower case. */
  readonly defined: ReadonlySet<string>;
}

/** Without a `kind` and a `name`, it is about the thing being compared and not about one of its parts. */
export type Mismatch = Partial<Difference> & Pick<Difference, 'problem'>;
type Comparer<Thing, Actual = Thing> = (expected: Thing, actual: Actual, comparison: TableComparison) => Mismatch[];
type NotCompared = 'only finds the counterpart' | 'invisible in a catalog' | `compared ${'with' | 'by'} ${string}`;

/** Compares in the order of the record, which must say something of every attribute. */
export function byAttribute<Thing, Actual extends Thing = Thing>(
  attributes: ForEach<Thing, Comparer<Thing, Actual> | NotCompared>,
): Comparer<Thing, Actual> {
  const comparers = Object.values(attributes).filter((entry) => typeof entry === 'function');
  return (...operands) => comparers.flatMap((compare) => compare(...operands));
}

/** An attribute that is the same when a report would show the same text for it. */
export function asText<Thing>(
  attribute: string,
  textOf: (thing: Thing) => string | undefined,
  flags?: Pick<Difference, 'harmless'>,
): (expected: Thing, actual: NoInfer<Thing>) => Mismatch[] {
  return (one, other) => {
    const [expected, actual] = [textOf(one), textOf(other)];
    return expected === actual ? [] : [{ problem: 'changed', attribute, expected, actual, ...flags }];
  };
}

export function when<Thing>(isCompared: (expected: Thing) => boolean, compare: Comparer<Thing>): Comparer<Thing> {
  return (expected, ...rest) => (isCompared(expected) ? compare(expected, ...rest) : []);
}

/** A list of a table's parts, each of which may be missing, changed or added. */
export function asParts<Thing extends { readonly name: string }, Actual extends Thing = Thing>(
  kind: string,
  partsOf: (expected: Table, actual: CatalogTable) => [readonly Thing[], readonly Actual[]],
  rules: {
    /** The first is compared. The others are copies of it, and do not count as added. */
    counterparts(part: Thing, comparison: TableComparison): readonly Actual[];
    compare: Comparer<Thing, Actual>;
    /** Whether a part that is not declared is expected all the same. */
    isImplied?(part: Actual, comparison: TableComparison): boolean;
  },
): Comparer<Table, CatalogTable> {
  return (table, catalogTable, comparison) => {
    const [expected, actual] = partsOf(table, catalogTable);
    const matched = new Set<Actual>();
    const mismatches = expected.flatMap((part): Mismatch[] => {
      const counterparts = rules.counterparts(part, comparison);
      for (const counterpart of counterparts) matched.add(counterpart);
      const name = comparison.declaredNames.get(part.name) ?? part.name;
      if (!counterparts[0]) return [{ kind, name, problem: 'missing' }];
      return rules.compare(part, counterparts[0], comparison).map((mismatch) => ({ kind, name, ...mismatch }));
    });
    const added = actual.filter((part) => !matched.has(part) && !rules.isImplied?.(part, comparison));
    return [...mismatches, ...added.map(({ name }): Mismatch => ({ kind, name, problem: 'added' }))];
  };
}
