import { isComputed } from '../../src/model/column.js';
import { displayName } from '../../src/model/lookup.js';
import { deleteActionOf, keysOf } from '../../src/model/parts.js';
import type { Column, ForeignKey, Index, Table } from '../../src/model/schema.js';
import type { IndexKey } from '../../src/sql/index-key.js';
import type { LimitProblem } from '../api/dialect.js';
import { collationNamed, collations } from './sql/collations.js';
import { columnsNamedIn } from './sql/definitions.js';
import { includesIdentifier, lexicon } from './sql/lexicon.js';
import { quote } from './sql/syntax.js';
import { affinityOf, isWideDecimal } from './sql/types.js';

const forOtherEngines = 'list the engines that it is for in "dbms"';

/** What `hope.db` options ask of a table, and SQLite cannot do. */
export function optionProblems(table: Table): LimitProblem[] {
  const problems = [
    ...table.columns.flatMap((column) => columnProblems(column, table)),
    ...table.indexes.flatMap((index) => indexProblems(index, table)),
    ...table.foreignKeys.flatMap((key) => foreignKeyProblems(key, table)),
  ];
  if (table.columns.length > 0 && table.columns.every((column) => isComputed(column, lexicon))) {
    problems.push({
      subject: table.name,
      message: `${displayName(table.name)} needs a column that is not computed on SQLite`,
    });
  }
  return problems;
}

function columnProblems(column: Column, table: Table): LimitProblem[] {
  const { name, type, onUpdateNow, collation, computed } = column;
  const problem = (text: string, hint: string): LimitProblem => ({
    subject: table.name,
    column: name,
    message: `column ${name} of ${displayName(table.name)} ${text}`,
    hint,
  });
  const problems = [
    onUpdateNow &&
      problem('has on_update_now, which SQLite does not have', 'use the AUDITABLE wire, or a trigger in an SQL file'),
    collation !== undefined &&
      !collationNamed(quote(collation)) &&
      problem(`has the collation ${collation}, which SQLite does not have`, `use one of ${collations.join(', ')}`),
    computed &&
      table.primaryKey.includes(name) &&
      problem('is computed, and so cannot be in the primary key on SQLite', 'make it a unique key instead'),
    type.native !== undefined &&
      (isWideDecimal(type) || (type.name === 'BIGINT' && type.unsigned)) &&
      !['TEXT', 'BLOB'].includes(affinityOf(type.native)) &&
      problem(
        `has the native type ${type.native}, in which SQLite would round its largest values`,
        'leave native_type out, or declare a signed integer or a decimal of up to 15 digits',
      ),
  ];
  return problems.flatMap((found) => found || []);
}

function indexProblems(index: Index, table: Table): LimitProblem[] {
  const lacking = [
    index.using !== undefined && index.using !== 'btree' && `the method ${index.using}`,
    index.include !== undefined && index.include.length > 0 && 'included columns',
    ...keysOf(index).flatMap(lackingInKey),
  ];
  return [...new Set(lacking.filter(Boolean))].map((feature) => ({
    subject: table.name,
    index: index.name,
    message: `index ${index.name} of ${displayName(table.name)} has ${feature}, which SQLite does not have`,
    hint: forOtherEngines,
  }));
}

function lackingInKey({ length, collation, operatorClass, descending, nulls }: IndexKey): (string | false)[] {
  return [
    length !== undefined && 'a prefix length',
    collation !== undefined && !collationNamed(collation) && `the collation ${collation}`,
    operatorClass !== undefined && `the operator class ${operatorClass}`,
    // To SQLite, NULL is less than any value.
    nulls === (descending ? 'FIRST' : 'LAST') && `NULLS ${nulls}`,
  ];
}

function foreignKeyProblems(key: ForeignKey, table: Table): LimitProblem[] {
  const writes = deleteActionOf(key) === 'SET NULL' || key.onUpdate === 'SET NULL' || key.onUpdate === 'CASCADE';
  const computed = table.columns.filter(({ name, computed }) => writes && computed && key.columns.includes(name));
  return computed.map(({ name }) => ({
    subject: table.name,
    column: name,
    message: `foreign key ${key.name} of ${displayName(table.name)} would write to the computed column ${name}, which SQLite cannot do`,
    hint: `take another action, or ${forOtherEngines}`,
  }));
}

/** SQLite carries a rename into the table that it has, but a new database is built from the definition as written. */
export function staleDefinitions({ name: subject, columns }: Table): LimitProblem[] {
  const names = columns.map(({ name }) => name);
  return columns.flatMap(({ name: column, definition }) => {
    const used = definition === undefined ? [] : columnsNamedIn(definition);
    return [...new Set(used.filter((name) => !includesIdentifier(names, name)))].map((name) => ({
      subject,
      column,
      message: `the column_definition of ${column} in ${displayName(subject)} names ${name}, which is not a column of the table`,
      hint: 'give the present name there too, or declare a check or computed column with hope.db options, which follow a rename',
    }));
  });
}
