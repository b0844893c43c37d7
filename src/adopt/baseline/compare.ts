import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { lookUpDeclared } from '../../../dialects/shared/introspect/declared.js';
import { compareView } from '../../drift/compare.js';
import { compareTable } from '../../drift/compare-table.js';
import { type Difference, describeDifference, subjectOf } from '../../drift/difference.js';
import { compareExpressions } from '../../drift/expressions.js';
import { formatType } from '../../model/column-type.js';
import { findColumn } from '../../model/lookup.js';
import { tableOn } from '../../model/parts.js';
import type { Column, Table } from '../../model/schema.js';
import type { View } from '../../model/view.js';
import { parseDefinition } from '../../sql/column-definition.js';
import type { BaselineContext, BaselineDifference } from './context.js';
import type { HandWrittenWords } from './hand-written-words.js';
import { LetterCase } from './letter-case.js';

const declareIt = 'declare it in the proto or in a liquibase entry, or drop it';

/** Tells the differences that a database can be adopted with from those that it cannot. */
export class BaselineComparison {
  private readonly letterCase: LetterCase;

  constructor(
    private readonly context: BaselineContext,
    private readonly handWritten: HandWrittenWords,
  ) {
    this.letterCase = new LetterCase(context);
  }

  table(declared: Table): BaselineDifference[] {
    const { dialect } = this.context;
    const table = tableOn(declared, dialect.dbms);
    const catalog = this.lookUp(table);
    const differences = [...compareTable(table, catalog, dialect), ...compareExpressions(table, catalog)];
    const found = catalog.table(table.name);
    if (!found) return differences.map((difference) => described(difference, true));
    return [
      ...this.letterCase.differences(table),
      ...differences.map((difference) => this.classify(difference, table, found)),
      ...table.columns.flatMap((column) => this.compareDefinition(column, table, found)),
    ];
  }

  view(view: View): BaselineDifference[] {
    return [
      ...this.letterCase.differences(view),
      ...compareView(view, this.context.catalog, undefined).map((difference) => described(difference, true)),
    ];
  }

  /** The table and those that it refers to. A lookup of them all, for each table, would take quadratic time. */
  private lookUp(table: Table): CatalogLookup {
    const { catalog, dialect } = this.context;
    const names = [table.name, ...table.foreignKeys.map(({ target }) => target)];
    const tables = [...new Set(names.flatMap((name) => catalog.table(name) ?? []))];
    return lookUpDeclared([table], { tables, views: [] }, dialect.sql);
  }

  private classify(difference: Difference, table: Table, found: CatalogTable): BaselineDifference {
    const { problem, attribute, name, harmless } = difference;
    if (problem === 'added') {
      const real = isDeclarable(difference, found) && !this.handWritten.mayHaveMade(difference);
      const message = `${subjectOf(difference)} is not declared`;
      return { ...difference, message, real, ...(real && { hint: declareIt }) };
    }
    const [declared, actual] = [findColumn(table, name), this.context.catalog.column(table.name, name)];
    if (attribute !== 'definition' || !declared || !actual) return described(difference, !harmless);
    if (this.context.adoption.servesAs(actual, declared)) {
      return {
        ...described(difference, false),
        message: `${subjectOf(difference)} is ${actual.definition ?? actual.nativeType}`,
      };
    }
    return { ...described(difference, true), hint: `write column_definition: ${JSON.stringify(actual.definition)}` };
  }

  /** Of a `column_definition`, only the type and NOT NULL can be compared with the catalog. */
  private compareDefinition({ name, definition }: Column, table: Table, found: CatalogTable): BaselineDifference[] {
    const { catalog, dialect, adoption } = this.context;
    const actual = catalog.column(table.name, name);
    const subject = { table: table.name, kind: 'column', name };
    if (definition === undefined || !actual || this.handWritten.mayHaveMade(subject)) return [];
    const type = adoption.definedType(definition);
    const isOtherType = type && !actual.generated && formatType(type) !== formatType(actual.type);
    const impliesNotNull = actual.generated !== undefined || found.primaryKey.includes(actual.name);
    const agreesOnNull = impliesNotNull || parseDefinition(definition, dialect.sql.lexicon).notNull !== actual.nullable;
    if (!isOtherType && agreesOnNull) return [];
    const shown = `${actual.nativeType} ${actual.nullable ? 'NULL' : 'NOT NULL'}`;
    return [
      described({ ...subject, problem: 'changed', attribute: 'definition', expected: definition, actual: shown }, true),
    ];
  }
}

function described(difference: Difference, real: boolean): BaselineDifference {
  return { ...difference, message: describeDifference(difference), real };
}

/** Whether an undeclared part restricts the table's rows, and a proto could have declared it. */
function isDeclarable({ kind, name }: Difference, { indexes, foreignKeys, primaryKey }: CatalogTable): boolean {
  if (kind === 'foreignKey') return foreignKeys.some((key) => key.name === name);
  if (kind !== 'index') return kind === 'column';
  const index = indexes.find((candidate) => candidate.name === name);
  if (!index || index.kind === 'index') return false;
  return primaryKey.length === 0 || !primaryKey.every((column) => index.columns.includes(column));
}
