import { displayName } from '../../src/model/lookup.js';
import type { Column, ObjectName, Schema, Table } from '../../src/model/schema.js';
import type { View } from '../../src/model/view.js';
import type { LimitProblem } from '../api/dialect.js';
import { columnClaims, indexClaims, nameClashes, objectClaim } from '../shared/sql/name-clashes.js';
import { optionProblems } from './option-limits.js';
import { caseless } from './sql/lexicon.js';
import { autoIncrements } from './sql/types.js';

const mostColumns = 2000;
const mostJoins = 63;

export function limits({ tables, views }: Schema): LimitProblem[] {
  const objects = [...tables, ...views];
  const names = [
    ...objects.map((object) => objectClaim(object, ({ name }: ObjectName) => caseless(name))),
    ...tables.flatMap((table) => indexClaims(table, caseless)),
  ];
  const sharing = 'SQLite ignores schemas and letter case, and its tables, views and indexes share one set of names';
  const reserved = names.filter(({ key }) => key.startsWith('sqlite_'));
  return [
    ...nameClashes(names, 'SQLite', sharing),
    ...reserved.map(({ key, label, ...where }) => ({
      ...where,
      message: `${label} starts with "sqlite_", which SQLite keeps for itself`,
    })),
    ...objects.flatMap((object) => nameClashes(columnClaims(object, caseless), 'SQLite', 'SQLite ignores letter case')),
    ...objects.flatMap(sizeProblems),
    ...tables.flatMap((table) => table.columns.flatMap((column) => columnProblems(column, table))),
    ...tables.flatMap(optionProblems),
  ];
}

function sizeProblems(object: Table | View): LimitProblem[] {
  const { length } = ('query' in object ? object.query : object).columns;
  const joins = 'query' in object ? object.query.joins.length : 0;
  const problem = (count: number, things: string, most: number): LimitProblem[] => {
    const message = `${displayName(object.name)} has ${count} ${things}, and SQLite allows ${most}`;
    return count > most ? [{ subject: object.name, message }] : [];
  };
  return [...problem(length, 'columns', mostColumns), ...problem(joins, 'joins', mostJoins)];
}

function columnProblems(column: Column, table: Table): LimitProblem[] {
  const where = { subject: table.name, column: column.name };
  const label = `column ${column.name} of ${displayName(table.name)}`;
  if (autoIncrements(column) && (table.primaryKey.length !== 1 || table.primaryKey[0] !== column.name)) {
    const message = `${label} cannot auto-increment on SQLite, because it is not the whole primary key`;
    return [{ ...where, message, hint: 'use the TABLE strategy' }];
  }
  const isFloat = column.type.name === 'FLOAT' || column.type.name === 'DOUBLE';
  if (isFloat && column.default?.kind === 'literal' && column.default.value === 'NaN') {
    return [{ ...where, message: `${label} has the default NaN, which SQLite cannot store` }];
  }
  return [];
}
