import type { Adoption } from '../../../dialects/api/adoption.js';
import type { Catalog, CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { compareView } from '../../drift/compare.js';
import { compareTable } from '../../drift/compare-table.js';
import { type Difference, describeDifference, subjectOf } from '../../drift/difference.js';
import { formatType } from '../../model/column-type.js';
import { findColumn } from '../../model/lookup.js';
import type { Column, Table } from '../../model/schema.js';
import type { View } from '../../model/view.js';
import type { Mentions } from './hand-written-words.js';
import { LetterCase } from './letter-case.js';

/** A way in which a database is not what hope-db would have built. */
export interface Finding extends Difference {
  readonly message: string;
  /** The database holds other data for it, or hope-db could not work with it. */
  readonly real: boolean;
  readonly hint?: string;
}

const declareIt = 'declare it in the proto or in a liquibase entry, or drop it';

/** Tells the differences that a database can be adopted with from those that it cannot. */
export class Judge {
  readonly live: CatalogLookup;
  private readonly letterCase: LetterCase;

  constructor(
    catalog: Catalog,
    private readonly dialect: Dialect,
    private readonly adoption: Adoption,
    private readonly mentions: Mentions,
  ) {
    this.live = new CatalogLookup(catalog, dialect.sql);
    this.letterCase = new LetterCase(catalog, dialect, adoption);
  }

  table(table: Table): Finding[] {
    const differences = compareTable(table, this.live, this.dialect);
    const found = this.live.table(table.name);
    if (!found) return differences.map((difference) => findingOf(difference, true));
    return [
      ...this.letterCase.findings(table),
      ...differences.map((difference) => this.weigh(difference, table, found)),
      ...table.columns.flatMap((column) => this.definitionFindings(column, table, found)),
    ];
  }

  view(view: View): Finding[] {
    return [
      ...this.letterCase.findings(view),
      ...compareView(view, this.live, undefined).map((difference) => findingOf(difference, true)),
    ];
  }

  private weigh(difference: Difference, table: Table, found: CatalogTable): Finding {
    const { problem, attribute, name, harmless } = difference;
    if (problem === 'added') {
      const real = isDeclarable(difference, found) && !this.mentions.mayHaveMade(difference);
      const message = `${subjectOf(difference)} is not declared`;
      return { ...difference, message, real, ...(real && { hint: declareIt }) };
    }
    const [declared, actual] = [findColumn(table, name), this.live.column(table.name, name)];
    if (attribute !== 'definition' || !declared || !actual) return findingOf(difference, !harmless);
    if (this.adoption.servesAs(actual, declared)) {
      return { ...findingOf(difference, false), message: `${subjectOf(difference)} is ${actual.definition}` };
    }
    return { ...findingOf(difference, true), hint: `write column_definition: ${JSON.stringify(actual.definition)}` };
  }

  /** A `column_definition` is SQL of any kind, of which the type and NOT NULL can be held against the database. */
  private definitionFindings({ name, definition }: Column, table: Table, found: CatalogTable): Finding[] {
    const actual = this.live.column(table.name, name);
    const subject = { table: table.name, kind: 'column', name };
    if (definition === undefined || !actual || this.mentions.mayHaveMade(subject)) return [];
    const type = this.adoption.definedType(definition);
    const isOtherType = type && !actual.generated && formatType(type) !== formatType(actual.type);
    if (!isOtherType && agreesOnNull(definition, actual, found)) return [];
    const shown = `${actual.nativeType} ${actual.nullable ? 'NULL' : 'NOT NULL'}`;
    return [
      findingOf({ ...subject, problem: 'changed', attribute: 'definition', expected: definition, actual: shown }, true),
    ];
  }
}

function findingOf(difference: Difference, real: boolean): Finding {
  return { ...difference, message: describeDifference(difference), real };
}

/** Whether something undeclared decides which rows a table holds, and a proto could have said so. */
function isDeclarable({ kind, name }: Difference, { indexes, foreignKeys, primaryKey }: CatalogTable): boolean {
  if (kind === 'foreignKey') return foreignKeys.some((key) => key.name === name);
  if (kind !== 'index') return kind === 'column';
  const index = indexes.find((candidate) => candidate.name === name);
  if (!index || index.kind === 'index') return false;
  return primaryKey.length === 0 || !primaryKey.every((column) => index.columns.includes(column));
}

function agreesOnNull(definition: string, actual: CatalogColumn, { primaryKey }: CatalogTable): boolean {
  const refusesNull = /(?<!\bIS\s+)\bNOT\s+NULL\b/i.test(definition.replace(/'[^']*'/g, ''));
  const isImplied = actual.generated !== undefined || primaryKey.includes(actual.name);
  return isImplied || refusesNull !== actual.nullable;
}
