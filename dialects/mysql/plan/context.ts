import type { Pair, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../src/model/column.js';
import { hasModifiers, sameType } from '../../../src/model/column-type.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import { findClause } from '../../../src/sql/column-definition.js';
import type { CatalogColumn } from '../../api/catalog.js';
import type { Dialect, PlanContext } from '../../api/dialect.js';
import { BasePlanning } from '../../shared/plan/context.js';
import type { ServerVariant } from '../server.js';
import { caseIgnoringCollation, normalizeCollation, statedCollation } from '../sql/collations.js';
import { type ColumnContext, collationSql } from '../sql/ddl.js';
import { lexicon } from '../sql/lexicon.js';
import { foldName } from '../sql/syntax.js';
import { effectiveType, hasCollation, nativeType, typeSql } from '../sql/types.js';
import { isRespelled, isRetyped, outgoingByTable } from './columns.js';

export class Planning extends BasePlanning {
  readonly outgoing = outgoingByTable(this.transition);
  readonly #byNewName = new Map(this.transition.altered.map((edit) => [keyOf(edit.after.name), edit]));

  constructor(
    transition: Transition,
    context: PlanContext,
    dialect: Dialect,
    readonly variant: ServerVariant,
  ) {
    super(transition, context, dialect);
  }

  /** The same circumstances for another transition. */
  of(transition: Transition): Planning {
    if (transition === this.transition) return this;
    return new Planning(transition, { online: this.online, catalog: this.catalog?.all }, this.dialect, this.variant);
  }

  /** One spelling for a name in the connected database, whether or not its `schema` says so. */
  placeOf(name: ObjectName): ObjectName {
    const folded = foldName(name);
    return folded.schema === this.catalog?.all.defaultSchema ? { name: folded.name } : folded;
  }

  isRenamed(before: ObjectName, after: ObjectName): boolean {
    return keyOf(this.placeOf(before)) !== keyOf(this.placeOf(after));
  }

  changesDatabase({ before, after }: Pair<Table>): boolean {
    return this.placeOf(before.name).schema !== this.placeOf(after.name).schema;
  }

  /** What a column of an old table is called while values are copied between tables. */
  nameWhileMoving(table: ObjectName, column: string): string {
    return this.outgoing.get(keyOf(table))?.temporaryNames.get(column) ?? column;
  }

  /** For the DDL of a column of `table`, as both are after the transition. */
  columnContext(table: Table, column: Column): ColumnContext {
    const type = this.#referencedType(table, column);
    return { variant: this.variant, table: table.name, collation: this.collationOf(table, column), type };
  }

  /** The collation that a new text column of `table` must name, because it may not get it from the table. */
  collationOf(table: Table, column: Column): string | undefined {
    if (column.collation !== undefined) return normalizeCollation(column.collation);
    const before = this.#byNewName.get(keyOf(table.name))?.before;
    const ofTarget = this.#referencedColumn(table, column)?.options?.collation;
    if ((table.collation ?? before?.collation) !== undefined) return ofTarget ?? this.variant.collation;

    const inherited = (before && this.catalog?.table(before.name)?.options?.collation) ?? this.variant.collation;
    // A reference is like its key, and a UUID has no letter case.
    const isPlainText =
      column.type.name !== 'UUID' && !table.foreignKeys.some(({ columns }) => columns.includes(column.name));
    const wanted = ofTarget ?? (isPlainText ? caseIgnoringCollation(inherited) : undefined) ?? this.variant.collation;
    return wanted === inherited ? undefined : wanted;
  }

  /** The collations of a kept text column, if they differ. A character set stands for its default collation. */
  changeOfCollation(edit: TableEdit, pair: Pair<Column>): Pair<string> | undefined {
    const mayChange = pair.before.collation !== pair.after.collation || isRespelled(pair);
    if (!mayChange || ![pair.before, pair.after].every((column) => hasCollation(effectiveType(column))))
      return undefined;
    const stated = (column: Column): string | undefined => {
      const definition = definitionOf(column, lexicon);
      return statedCollation(column) ?? (definition && findClause(definition, 'characterSet')?.argument);
    };
    const adopted = this.catalog?.table(edit.before.name)?.options?.collation;
    const ofTable = ({ collation }: Table): string =>
      (collation && normalizeCollation(collation)) ?? adopted ?? this.variant.collation;
    const actual = this.catalog?.column(edit.before.name, pair.before.name)?.options?.collation;

    const before =
      actual ?? stated(pair.before) ?? (pair.before.definition ? ofTable(edit.before) : this.variant.collation);
    const context = { ...this.columnContext(edit.after, pair.after), replaces: { column: pair.before } };
    const after =
      (pair.after.definition ? stated(pair.after) : collationSql(pair.after, context)) ?? ofTable(edit.after);
    return before === after ? undefined : { before, after };
  }

  /** The type that a new column of `table` must have in place of hope-db's, to match the key that it refers to. */
  #referencedType(table: Table, column: Column): string | undefined {
    const target = this.#referencedColumn(table, column);
    if (!target || hasModifiers(column.type)) return undefined;
    const isAlike =
      sameType(target.type, column.type) || target.nativeType === `${typeSql(column.type).toLowerCase()} unsigned`;
    const isOther = isAlike && /unsigned|^mediumint|^binary|^uuid/.test(target.nativeType);
    return isOther ? target.nativeType : undefined;
  }

  /** Both ends of a foreign key must have one type and collation, and an adopted table may not have hope-db's. */
  #referencedColumn(table: Table, column: Column): CatalogColumn | undefined {
    const key = table.foreignKeys.find(({ columns }) => columns.includes(column.name));
    const target = key?.targetColumns[key.columns.indexOf(column.name)];
    if (!key || target === undefined) return undefined;
    const edit = this.#byNewName.get(keyOf(key.target));
    if (!edit) return this.catalog?.column(key.target, target);
    const pair = edit.columns.kept.find(({ after }) => after.name === target);
    const actual = pair && this.catalog?.column(edit.before.name, pair.before.name);
    if (!pair || !actual) return undefined;
    // What the catalog says of the key holds only as far as the key stays as it is.
    return {
      ...actual,
      ...(isRetyped(pair) && { nativeType: nativeType(pair.after) }),
      ...(pair.before.collation !== pair.after.collation && { options: {} }),
    };
  }
}
