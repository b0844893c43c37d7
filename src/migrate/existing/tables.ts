import type { Adoption } from '../../../dialects/api/adoption.js';
import { type CatalogTable, isInvalidIndex } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { lookUpDeclared } from '../../../dialects/shared/introspect/declared.js';
import { compareTable } from '../../drift/compare-table.js';
import { type Difference, describeDifference, subjectOf } from '../../drift/difference.js';
import { compareExpressions } from '../../drift/expressions.js';
import { compareNonDefaultOptions } from '../../drift/non-default-options.js';
import type { ObservedPart } from '../../drift/observations.js';
import { findColumn } from '../../model/lookup.js';
import { tableOn } from '../../model/parts.js';
import type { Column, Table } from '../../model/schema.js';
import { plainExpression } from '../../sql/plain-expression.js';
import { type PartCreation, partOf } from './candidates.js';

/** Something that has the name which a change wants. It can be adopted if there is no problem. */
export interface Found {
  readonly subject: ObservedPart;
  readonly problems: readonly string[];
  /** A column's or part's name as the database has it. */
  readonly foundAs?: string;
  /** What affects no row, as a comment. `drift` accepts it, as it does after `baseline`. */
  readonly accepted?: readonly Difference[];
}

/** Holds a new table, column or part against what the database has under its name. */
export class ExistingTables {
  constructor(
    private readonly catalog: CatalogLookup,
    private readonly dialect: Dialect,
    private readonly adoption: Adoption,
  ) {}

  table(table: Table, actual: CatalogTable): Found {
    const subject = { table: table.name, kind: 'table', name: table.name.name };
    const otherCase = table.columns.filter(
      ({ name }) => this.catalog.column(table.name, name) && !this.#has(actual, name),
    );
    return this.#judge(subject, table, this.#differences(table), [
      ...otherCase.map(({ name }) => `its column ${name} is in another letter case`),
      ...table.columns.flatMap(cannotCompare),
      ...(table.secondary ? ['a secondary table needs a row for each row of its primary table'] : []),
    ]);
  }

  /** `before` is the table as hope-db knows it, without the column. */
  column(before: Table, column: Column, actual: CatalogTable): Found | undefined {
    if (findColumn(before, column.name) || !this.#has(actual, column.name)) return undefined;
    const subject = { table: before.name, kind: 'column', name: column.name };
    const table = { ...before, columns: [...before.columns, column] };
    const foundAs = this.catalog.named(actual.columns, column.name)?.name;
    return { ...this.#judge(subject, table, this.#differences(table, subject), cannotCompare(column)), foundAs };
  }

  /** `first` is the table before the run. A part of that may go by this name in an adopted database. */
  part(first: Table, before: Table, change: PartCreation, actual: CatalogTable): Found | undefined {
    const { kind, part } = partOf(change);
    // A `column_definition` may have made it, and the plan deals with what those made.
    if (part.columns.some((name) => findColumn(first, name)?.definition !== undefined)) return undefined;
    const known = this.#lookUp(tableOn(first, this.dialect.dbms));
    const declared = [
      ...first.indexes.flatMap((index) => [index, ...known.indexes(first, index)]),
      ...first.foreignKeys.flatMap((key) => [key, ...known.foreignKeys(first, key)]),
      ...(first.checks ?? []).flatMap((check) => [check, ...known.checks(first, check)]),
    ];
    if (known.named(declared, part.name)) return undefined;
    const plain = { index: actual.indexes, foreignKey: actual.foreignKeys, check: actual.checks ?? [] }[kind];
    const extra = known.named(
      actual.extras.filter((it) => it.kind === kind),
      part.name,
    );
    const foundAs = (extra ?? known.named<{ name: string }>(plain, part.name))?.name;
    // The plan drops an invalid index, which a failed build left, and builds it again.
    if (foundAs === undefined || (extra && isInvalidIndex(extra))) return undefined;

    const subject = { table: before.name, kind, name: part.name };
    if (extra && !extra.declaration) {
      return { subject, foundAs, problems: ['it has something that its declaration does not say'] };
    }
    const table = withPart(before, change);
    return { ...this.#judge(subject, table, this.#differences(table, subject), []), foundAs };
  }

  #has({ columns }: CatalogTable, name: string): boolean {
    const found = this.catalog.named(columns, name);
    return this.adoption.caseSensitive.includes('column') ? found?.name === this.dialect.sql.fold(name) : !!found;
  }

  #lookUp(table: Table): CatalogLookup {
    const names = [table.name, ...table.foreignKeys.map(({ target }) => target)];
    const tables = [...new Set(names.flatMap((name) => this.catalog.table(name) ?? []))];
    return lookUpDeclared([table], { tables, views: [] }, this.dialect.sql);
  }

  #differences(declared: Table, only?: ObservedPart): Difference[] {
    const table = tableOn(declared, this.dialect.dbms);
    const catalog = this.#lookUp(table);
    // Two expressions on the same columns may mean the same, but that is not enough here.
    const expressions = compareExpressions(table, catalog)
      .filter(({ expected = '', actual = '' }) => plainExpression(expected) !== plainExpression(actual))
      .map(({ harmless, ...difference }) => difference);
    return [
      ...compareTable(table, catalog, this.dialect),
      ...expressions,
      ...compareNonDefaultOptions(table, catalog),
    ].filter(({ kind, name }) => !only || (kind === only.kind && name.toLowerCase() === only.name.toLowerCase()));
  }

  #judge(subject: ObservedPart, table: Table, differences: readonly Difference[], more: readonly string[]): Found {
    const accepted = differences.filter(({ harmless, attribute, name }) => {
      if (attribute !== 'definition') return harmless;
      const [declared, actual] = [findColumn(table, name), this.catalog.column(table.name, name)];
      return declared && actual && this.adoption.servesAs(actual, declared);
    });
    const problems = differences
      .filter((difference) => !accepted.includes(difference))
      .map((it) => (it.problem === 'added' ? `${subjectOf(it)} is not declared` : describeDifference(it)));
    return { subject, accepted, problems: [...problems, ...more] };
  }
}

function cannotCompare({ name, definition, generated }: Column): string[] {
  if (definition !== undefined) return [`the column_definition of ${name} cannot be compared with a column`];
  const isCounted = generated !== undefined && 'name' in generated;
  return isCounted ? [`the generator ${generated.name} would have to start above the keys in ${name}`] : [];
}

function withPart(table: Table, change: PartCreation): Table {
  if (change.kind === 'createIndex') return { ...table, indexes: [...table.indexes, change.index] };
  if (change.kind === 'addCheck') return { ...table, checks: [...(table.checks ?? []), change.check] };
  return { ...table, foreignKeys: [...table.foreignKeys, change.foreignKey] };
}
