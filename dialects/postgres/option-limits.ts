// What `hope.db` options can declare and PostgreSQL cannot build.
import { storedValues } from '../../src/diff/enums.js';
import { definitionOf } from '../../src/model/column.js';
import { displayName, findColumn, keyOf } from '../../src/model/lookup.js';
import { keysOf } from '../../src/model/parts.js';
import type { Column, ForeignKey, Index, ObjectName, Table } from '../../src/model/schema.js';
import { columnsIn } from '../../src/sql/expression.js';
import type { LimitProblem } from '../api/dialect.js';
import { lexicon } from './sql/lexicon.js';
import { enumTypeOf } from './sql/names.js';
import { foldName } from './sql/syntax.js';

const longestLabel = 63;
const otherEngines = 'give it a "dbms" list without POSTGRESQL';

/** The server looks among its own types first, so a column would get one of these in place of an enum of its name. */
const builtInTypes = new Set(
  `aclitem bit bool box bpchar bytea char cid cidr circle cstring date daterange float4 float8 inet int2 int4 int8 internal
  interval json jsonb jsonpath line lseg macaddr money name numeric numrange oid path point polygon record refcursor text
  tid time timestamp timestamptz timetz trigger tsquery tsrange tsvector unknown uuid varbit varchar void xid xml`.split(
    /\s+/,
  ),
);

/** `objects` are the tables and views. */
export function optionProblems(tables: readonly Table[], objects: readonly { name: ObjectName }[]): LimitProblem[] {
  const relations = new Set(objects.map(({ name }) => keyOf(foldName(name))));
  const labelsByType = new Map<string, string>();
  const byName = new Map(tables.map((table) => [keyOf(table.name), table]));
  return tables.flatMap((table) => [
    ...table.foreignKeys.flatMap((key) => foreignKeyProblems(table, key, byName.get(keyOf(key.target)))),
    ...table.columns.flatMap((column) =>
      [...columnProblems(table, column), ...enumProblems(table, column, relations, labelsByType)].map(
        ([problem, hint]) => ({
          subject: table.name,
          column: column.name,
          message: `${displayName(table.name)}.${column.name} ${problem}`,
          hint,
        }),
      ),
    ),
    ...table.indexes.flatMap((index) =>
      indexProblems(index).map((problem) => ({
        subject: table.name,
        index: index.name,
        message: `index ${index.name} ${problem}`,
        hint: otherEngines,
      })),
    ),
  ]);
}

type Problem = readonly [problem: string, hint: string];

function columnProblems(table: Table, column: Column): Problem[] {
  const { name, computed, onUpdateNow } = column;
  const problems: Problem[] = [];
  if (onUpdateNow) {
    problems.push(['has on_update_now, which PostgreSQL lacks', 'use the AUDITABLE wire, or a trigger in an SQL file']);
  }
  if (table.primaryKeyName !== undefined && definitionOf(column, lexicon)?.primaryKey) {
    problems.push(['declares the primary key, so primary_key_name cannot name it', 'remove PRIMARY KEY from it']);
  }
  if (!computed) return problems;

  const input = table.columns.find((other) => other.computed && columnsIn(computed.sql).includes(other.name));
  if (input) {
    const problem = `is computed from ${input.name}, and PostgreSQL computes no column from another computed one`;
    problems.push([problem, `repeat the expression of ${input.name} in its place`]);
  }
  const keys = [table.primaryKey, ...[...table.indexes, ...table.foreignKeys].map(({ columns }) => columns)];
  if (computed.virtual && keys.some((columns) => columns.includes(name))) {
    problems.push(['is virtual, and PostgreSQL allows no index or key on such a column', 'remove "virtual"']);
  }
  if (computed.virtual && column.enum?.native !== undefined) {
    problems.push(['is virtual, and PostgreSQL allows such a column no enum type', 'remove "virtual"']);
  }
  return problems;
}

/** `labelsByType` remembers the types of the columns so far. */
function enumProblems(
  table: Table,
  column: Column,
  relations: ReadonlySet<string>,
  labelsByType: Map<string, string>,
): Problem[] {
  const type = enumTypeOf(table.name, column);
  if (!type || !column.enum) return [];
  const labels = [...new Set(storedValues(column.enum))];
  const problems = labels
    .filter((label) => Buffer.byteLength(label) > longestLabel || label.includes('\0'))
    .map((label): Problem => {
      const problem = `has the label ${JSON.stringify(label)}, and PostgreSQL allows ${longestLabel} bytes and no NUL`;
      return [problem, 'give the value another "label"'];
    });
  const clash = (holder: string): unknown =>
    problems.push([`has the native_enum ${type.name}, which on PostgreSQL is ${holder}`, 'give it another name']);
  if (relations.has(keyOf(type))) clash('the type of the table or view of that name');
  if (type.schema === undefined && (builtInTypes.has(type.name) || type.name.startsWith('pg_')))
    clash('a built-in type');
  const known = labelsByType.get(keyOf(type)) ?? JSON.stringify(labels);
  if (known !== JSON.stringify(labels)) clash('the type of another column, with other values');
  labelsByType.set(keyOf(type), known);
  return problems;
}

/** Each schema has its own type for a `native_enum`, and PostgreSQL compares no two enum types. */
function foreignKeyProblems(table: Table, key: ForeignKey, target: Table | undefined): LimitProblem[] {
  const typeOf = (owner: Table, name = ''): string | undefined => {
    const column = findColumn(owner, name);
    const type = column && enumTypeOf(owner.name, column);
    return type && displayName({ schema: type.schema ?? 'public', name: type.name });
  };
  return key.columns.flatMap((name, position) => {
    const [own, other] = [typeOf(table, name), target && typeOf(target, key.targetColumns[position])];
    if (!own || !other || own === other) return [];
    return {
      subject: table.name,
      column: name,
      message: `foreign key ${key.name} joins the enum types ${own} and ${other}, which PostgreSQL cannot compare`,
      hint: `put both tables in one schema, remove native_enum, or ${otherEngines}`,
    };
  });
}

const mysqlMethods = ['fulltext', 'spatial'];
const builtInMethods = ['hash', 'gin', 'gist', 'spgist', 'brin'];

function indexProblems(index: Index): string[] {
  if (!index.keys) return [];
  const { kind, using = 'btree', include } = index;
  const keys = keysOf(index);
  const isUnsorted = builtInMethods.includes(using);
  const lacks = (what: string): string => `${what}, which PostgreSQL's ${using} indexes cannot`;
  return [
    keys.some(({ length }) => length !== undefined) && 'is on a prefix of a column, which PostgreSQL cannot index',
    mysqlMethods.includes(using) && `has the method ${using}, which PostgreSQL lacks`,
    isUnsorted && kind !== 'index' && `${lacks('is unique')} be`,
    isUnsorted && keys.some(({ descending, nulls }) => descending || nulls) && `${lacks('has an order')} have`,
    include && ['hash', 'gin', 'brin'].includes(using) && `${lacks('includes columns')} do`,
    keys.length > 1 && ['hash', 'spgist'].includes(using) && `${lacks('has several keys')} have`,
  ].filter((problem) => typeof problem === 'string');
}
