import { integerRange } from '../../src/model/column-type.js';
import { displayName, keyOf } from '../../src/model/lookup.js';
import type { Column, ObjectName, Schema, Table } from '../../src/model/schema.js';
import type { View } from '../../src/model/view.js';
import type { LimitProblem } from '../api/dialect.js';
import type { NameClaim } from '../shared/sql/name-clashes.js';
import { columnClaims, indexClaims, nameClashes, objectClaim, partClaim } from '../shared/sql/name-clashes.js';
import { optionProblems } from './option-limits.js';
import { isConstraint } from './sql/ddl.js';
import { identityName, inSchemaOf, isIdentity, keyNameOf, sharedSequence } from './sql/names.js';
import { fold, foldName } from './sql/syntax.js';

const longestName = 63;
const mostColumns = 1600;
const mostKeyColumns = 32;
const longestVarchar = 10_485_760;
const mostDigits = 1000;
const systemColumns = new Set(['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid']);

type ProblemPlace = Pick<LimitProblem, 'subject' | 'column' | 'index'>;

export function limits({ tables, views }: Schema): LimitProblem[] {
  const objects = [...tables, ...views];
  const folding = 'PostgreSQL folds a name that has no lower-case letter';
  const sharing = `${folding}, and tables, views, indexes and sequences share a schema's names`;
  const relations = [
    ...objects.map((object) => objectClaim(object, (name) => keyOf(foldName(name)))),
    ...tables.flatMap(relationClaims),
    ...sequenceClaims(tables),
  ];
  return [
    ...objects.flatMap(objectProblems),
    ...tables.flatMap(tableProblems),
    ...optionProblems(tables, objects),
    ...catalogProblems(objects),
    ...objects.flatMap((object) => nameClashes(columnClaims(object, fold), 'PostgreSQL', folding)),
    ...nameClashes(relations, 'PostgreSQL', sharing),
    ...tables.flatMap((table) => nameClashes(constraintClaims(table), 'PostgreSQL', folding)),
  ];
}

function nameProblems(name: string, where: ProblemPlace): LimitProblem[] {
  const bytes = Buffer.byteLength(name);
  if (name.includes('\0')) return [{ ...where, message: `PostgreSQL cannot store the NUL in ${JSON.stringify(name)}` }];
  if (bytes <= longestName) return [];
  return [{ ...where, message: `the name ${name} is ${bytes} bytes long, and PostgreSQL allows ${longestName}` }];
}

function textProblems(value: string | undefined, what: string, where: ProblemPlace): LimitProblem[] {
  return value?.includes('\0') ? [{ ...where, message: `${what} holds a NUL, which PostgreSQL cannot store` }] : [];
}

function objectProblems(object: Table | View): LimitProblem[] {
  const subject = object.name;
  const { columns } = 'query' in object ? object.query : object;
  const problems = [
    ...[subject.name, subject.schema ?? ''].flatMap((name) => nameProblems(name, { subject })),
    ...columns.flatMap(({ name }) => nameProblems(name, { subject, column: name })),
    ...textProblems(object.comment, `the description of ${displayName(subject)}`, { subject }),
  ];
  if (fold(subject.schema ?? '').startsWith('pg_')) {
    problems.push({ subject, message: `PostgreSQL keeps schema names such as ${subject.schema} for itself` });
  }
  if (columns.length > mostColumns) {
    const message = `${displayName(subject)} has ${columns.length} columns, and PostgreSQL allows ${mostColumns}`;
    problems.push({ subject, message, hint: 'move some to a secondary table' });
  }
  return problems;
}

function tableProblems(table: Table): LimitProblem[] {
  const subject = table.name;
  const tooWide = (label: string, columns: readonly string[], where: ProblemPlace): LimitProblem[] =>
    columns.length > mostKeyColumns
      ? [{ ...where, message: `${label} has ${columns.length} columns, and PostgreSQL allows ${mostKeyColumns}` }]
      : [];
  return [
    ...table.columns.flatMap((column) => columnProblems(subject, column)),
    ...tooWide(`the primary key of ${displayName(subject)}`, table.primaryKey, { subject }),
    ...table.indexes.flatMap(({ name, columns, keys = columns, include = [] }) => [
      ...nameProblems(name, { subject, index: name }),
      ...tooWide(`index ${name}`, [...keys, ...include], { subject, index: name }),
    ]),
    ...[...table.foreignKeys, ...(table.checks ?? [])].flatMap(({ name }) => nameProblems(name, { subject })),
    ...nameProblems(table.primaryKeyName ?? '', { subject }),
  ];
}

function columnProblems(subject: ObjectName, column: Column): LimitProblem[] {
  const { name, generated } = column;
  const type = column.type.arrayOf ?? column.type;
  const where = { subject, column: name };
  const label = `${displayName(subject)}.${name}`;
  const literal = column.default?.kind === 'literal' ? column.default.value : undefined;
  const problems = [
    ...textProblems(column.comment, `the description of ${label}`, where),
    ...textProblems(literal, `the default of ${label}`, where),
    ...nameProblems(column.enum?.native ?? '', where),
    ...(generated?.strategy === 'sequence' ? nameProblems(generated.name, where) : []),
  ];
  const refuse = (message: string, hint?: string): unknown => problems.push({ ...where, message, hint });

  if (systemColumns.has(fold(name)))
    refuse(`${label} has the name of a PostgreSQL system column`, 'give it another name');
  if (column.definition !== undefined || column.type.native !== undefined) return problems;
  if ((type.name === 'VARCHAR' || type.name === 'CHAR') && type.length > longestVarchar) {
    refuse(`${label} has length ${type.length}, and PostgreSQL allows ${longestVarchar}`, 'use type: CLOB');
  }
  if ('precision' in type && type.precision > mostDigits) {
    refuse(`${label} has precision ${type.precision}, and PostgreSQL allows ${mostDigits}`);
  }
  if (isIdentity(column) && !integerRange(type)) {
    refuse(`${label} is ${type.name}, and PostgreSQL auto-increments only integers`, 'use type: BIGINT');
  }
  if (isIdentity(column) && type.name === 'BIGINT' && type.unsigned) {
    const message = `${label} is an unsigned BIGINT, which PostgreSQL stores as a numeric and cannot auto-increment`;
    refuse(message, 'make it signed, or take its keys from a SEQUENCE');
  }
  return problems;
}

function catalogProblems(objects: readonly (Table | View)[]): LimitProblem[] {
  const first = objects.find(({ name }) => name.catalog !== undefined)?.name.catalog;
  return objects
    .filter(({ name }) => name.catalog !== undefined && fold(name.catalog) !== fold(first ?? ''))
    .map(({ name }) => ({
      subject: name,
      message: `${displayName(name)} is not in the catalog ${first}, and PostgreSQL reaches only one database`,
      hint: 'use schemas instead',
    }));
}

export function derivedNames(table: Table): string[] {
  return [keyNameOf(table), ...table.columns.filter(isIdentity).map(({ name }) => identityName(table.name, name))];
}

function relationClaims(table: Table): NameClaim[] {
  const subject = table.name;
  const key = (storedName: string): string => keyOf(inSchemaOf(subject, storedName));
  const derived = (kind: string, name: string): NameClaim => partClaim(table, kind, name, key(name));
  return [
    ...(table.primaryKey.length > 0 ? [derived('primary key', keyNameOf(table))] : []),
    ...table.columns.filter(isIdentity).map((column) => derived('sequence', identityName(subject, column.name))),
    ...indexClaims(table, (name) => key(fold(name))),
  ];
}

/** Tables may share a sequence, so each is claimed once. */
function sequenceClaims(tables: readonly Table[]): Iterable<NameClaim> {
  const claims = tables.flatMap(({ name: subject, columns }) =>
    columns.flatMap((column) => {
      const sequence = sharedSequence(subject, column);
      return sequence
        ? [{ subject, column: column.name, key: keyOf(sequence), label: `sequence ${sequence.name}` }]
        : [];
    }),
  );
  return new Map(claims.map((claim) => [claim.key, claim])).values();
}

function constraintClaims(table: Table): NameClaim[] {
  const uniqueNames = new Map(table.indexes.filter(isConstraint).map((index) => [fold(index.name), index]));
  const primary = table.primaryKey.length > 0 && !uniqueNames.has(keyNameOf(table)) ? [keyNameOf(table)] : [];
  return [
    ...primary.map((name) => partClaim(table, 'primary key', name, name)),
    ...[...uniqueNames.values(), ...table.foreignKeys].map(({ name }) => partClaim(table, 'key', name, fold(name))),
    ...(table.checks ?? []).map(({ name }) => partClaim(table, 'check', name, fold(name))),
  ];
}
