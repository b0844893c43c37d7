import type { Place } from '../../errors.js';
import { keyOf } from '../lookup.js';
import { columnsUsed, type Query, type Source, type View } from '../view.js';
import { ViewError } from './view-error.js';

interface Size {
  /** Tables, each as often as it is read, also through other views. */
  readonly tables: number;
  readonly subqueries: number;
  /** Of subqueries within subqueries. */
  readonly depth: number;
}

/** MySQL's limit, which is the highest of the engines'. */
const maxColumns = 4096;
const maxTables = 10_000;
const maxSubqueries = 2000;
const maxDepth = 32;
const maxColumnsPassedOn = 500_000;

/** The one limit that all views count towards together. */
export function passOnTooManyColumns(views: readonly View[]): boolean {
  return views.reduce((sum, { query }) => sum + columnsFromViews(query), 0) > maxColumnsPassedOn;
}

function columnsFromViews(query: Query): number {
  const views = new Set(query.joins.flatMap(({ source }) => (source.kind === 'view' ? source.alias : [])));
  return views.size > 0 ? columnsUsed(query).filter(({ source }) => views.has(source)).length : 0;
}

/** Views that join views can double in size at each step, so each is measured before another is built on it. */
export class ViewSizes {
  readonly #tablesOfViews = new Map<string, number>();
  readonly #ofSubqueries = new Map<Query, Size>();
  #columnsPassedOn = 0;
  #tooManyColumns: ViewError | undefined;

  /** Throws if a view is too large. Those that it reads must have been added. */
  add({ name, query }: View, title: string, place: Place): void {
    const { tables, subqueries, depth } = this.#sizeOf(query);
    const check = (count: number, limit: number, what: (count: string) => string, hint: string): void => {
      if (count > limit)
        throw new ViewError(`view ${title} ${what(shown(count))}, and the limit is ${shown(limit)}`, place, hint);
    };
    const selectKeys =
      'a joined view is repeated as a subquery unless it selects the `right_field` that it is joined on';
    check(query.columns.length, maxColumns, (count) => `has ${count} columns`, 'choose fields with `includes`');
    check(tables, maxTables, (count) => `reads ${count} tables through its joins`, 'join fewer views');
    check(subqueries, maxSubqueries, (count) => `has ${count} subqueries`, selectKeys);
    check(depth, maxDepth, (count) => `nests subqueries ${count} deep`, selectKeys);

    const passedOn = columnsFromViews(query);
    if (passedOn > 0) {
      this.#columnsPassedOn += passedOn;
      if (this.#columnsPassedOn > maxColumnsPassedOn) {
        const message = `with ${title}, views take more than the limit of ${shown(maxColumnsPassedOn)} columns from other views`;
        this.#tooManyColumns ??= new ViewError(message, place, 'choose fields with `includes`');
        throw this.#tooManyColumns;
      }
    }
    this.#tablesOfViews.set(keyOf(name), tables);
  }

  #sizeOf({ from, joins }: Query): Size {
    return joins
      .map(({ source }) => this.#sizeOfSource(source))
      .reduce(
        (a, b) => ({
          tables: a.tables + b.tables,
          subqueries: a.subqueries + b.subqueries,
          depth: Math.max(a.depth, b.depth),
        }),
        this.#sizeOfSource(from),
      );
  }

  #sizeOfSource(source: Source): Size {
    if (source.kind !== 'query') {
      const tables = source.kind === 'view' ? this.#tablesOfViews.get(keyOf(source.name)) : undefined;
      return { tables: tables ?? 1, subqueries: 0, depth: 0 };
    }
    const size = this.#ofSubqueries.get(source.query) ?? this.#sizeOf(source.query);
    this.#ofSubqueries.set(source.query, size);
    return { tables: size.tables, subqueries: size.subqueries + 1, depth: size.depth + 1 };
  }
}

function shown(count: number): string {
  return count.toLocaleString('en-US');
}
