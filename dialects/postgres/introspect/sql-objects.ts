import type { Pair } from '../../../src/diff/transition/transition.js';
import type { SqlObject } from '../../../src/model/schema.js';
import { isView, statementOf } from '../../../src/model/sql-object.js';
import { textOf } from '../../../src/sql/clauses.js';
import type { StoredName } from '../../../src/sql/create-statement.js';
import { isRoutine, parametersOf } from '../../../src/sql/routine.js';
import { qualifyStored, quoteStored, text } from '../sql/syntax.js';
import { roleName } from './queries.js';

/** The object as DROP, ALTER and COMMENT name it: `FUNCTION total(id integer)`, `TRIGGER stamp ON book`. */
export function referenceTo(object: SqlObject, guard = ''): string {
  const statement = statementOf(object);
  const { kind, name, nameSql, on, onSql } = statement;
  const noun = `${kind.toUpperCase()} ${guard}`;
  if (kind === 'index') return noun + qualifyStored({ ...on, ...name });
  if (!isRoutine(statement)) return `${noun}${nameSql}${onSql ? ` ON ${onSql}` : ''}`;
  return `${noun}${nameSql}(${parametersOf(statement)
    .map(({ tokens }) => textOf(object.sql, tokens))
    .join(', ')})`;
}

const relation = (name: StoredName): string => `to_regclass(${text(qualifyStored(name))})`;
const joined = (value: string, from: string, order: string): string =>
  `(SELECT string_agg(${value}, ', ' ORDER BY ${order}) FROM ${from})`;

/** FROM and WHERE for the object's row in the server's catalog, as `o`. */
function rowOf(object: SqlObject): string {
  const { kind, name, on = name } = statementOf(object);
  const own = text(name.name);
  switch (kind) {
    case 'function':
    case 'procedure':
    case 'aggregate':
      return routineRow(object);
    case 'view':
    case 'materialized view':
    case 'sequence':
    case 'index': {
      const code = { view: 'v', 'materialized view': 'm', sequence: 'S', index: 'i' }[kind];
      return `pg_class o WHERE o.oid = ${relation({ ...on, ...name })} AND relkind = '${code}'`;
    }
    case 'domain':
    case 'type':
      return `pg_type o WHERE o.oid = to_regtype(${text(qualifyStored(name))})`;
    case 'extension':
      return `pg_extension o WHERE extname = ${own}`;
    case 'trigger':
      return `pg_trigger o WHERE tgrelid = ${relation(on)} AND tgname = ${own}`;
    case 'rule':
      return `pg_rewrite o WHERE ev_class = ${relation(on)} AND rulename = ${own}`;
    case 'policy':
      return `pg_policy o WHERE polrelid = ${relation(on)} AND polname = ${own}`;
  }
}

/** `to_regprocedure` would fail for a type that is missing, and for one that is written with %TYPE. */
function routineRow(object: SqlObject): string {
  const statement = statementOf(object);
  const { schema, name } = statement.name;
  const inputs = parametersOf(statement).filter(({ isInput, type }) => isInput && type[0]?.key !== '*');
  const types = inputs.flatMap(({ type }, at) =>
    type.some(({ key }) => key === '%' || key === 'ORDER')
      ? []
      : `proargtypes[${at}] = to_regtype(${text(textOf(object.sql, type))})`,
  );
  const namespace = schema === undefined ? 'quote_ident(current_schema())' : text(quoteStored(schema));
  const conditions = [`proname = ${text(name)}`, `pronamespace = to_regnamespace(${namespace})`];
  const signature = types.length === inputs.length ? [`pronargs = ${inputs.length}`, ...types] : [];
  return `pg_proc o WHERE ${[...conditions, ...signature].join(' AND ')}`;
}

const routine = 'pg_get_functiondef(o.oid)';
const view = "pg_get_viewdef(o.oid), array_to_string(reloptions, ' ')";
const type = [
  'typtype, format_type(typbasetype, typtypmod), typnotnull, typdefault',
  joined('pg_get_constraintdef(oid)', "pg_constraint WHERE contypid = o.oid AND contype = 'c'", 'conname'),
  joined('enumlabel', 'pg_enum WHERE enumtypid = o.oid', 'enumsortorder'),
  joined(
    "attname || ' ' || format_type(atttypid, atttypmod)",
    'pg_attribute WHERE attrelid = typrelid AND attnum > 0',
    'attnum',
  ),
].join(', ');

const definitions = {
  function: routine,
  procedure: routine,
  aggregate:
    "(SELECT concat_ws(' ', aggtransfn, aggfinalfn, aggtranstype::regtype, agginitval) FROM pg_aggregate WHERE aggfnoid = o.oid)",
  view,
  'materialized view': view,
  sequence:
    "(SELECT concat_ws(' ', seqtypid::regtype, seqincrement, seqmin, seqmax, seqcache, seqcycle) FROM pg_sequence WHERE seqrelid = o.oid)",
  index: 'pg_get_indexdef(o.oid)',
  domain: type,
  type,
  // Its version moves with the server's.
  extension: 'extname',
  trigger: 'pg_get_triggerdef(o.oid), tgenabled',
  rule: 'pg_get_ruledef(o.oid), ev_enabled',
  policy:
    'polcmd, polpermissive, polroles::regrole[], pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid)',
};

export function definitionQuery(object: SqlObject): string {
  return `SELECT concat_ws(' ', ${definitions[statementOf(object).kind]}) AS definition FROM ${rowOf(object)} ORDER BY 1`;
}

/** The grants, owner and comment. A materialized view also gets back its rows, and the indexes that users put on it. */
export function accessQuery({ before, after }: Pair<SqlObject>, objects: readonly SqlObject[]): string | undefined {
  const statement = statementOf(after);
  if (statement.on) return undefined;
  const [table, prefix, noun, code] = isRoutine(statement)
    ? ['pg_proc', 'pro', 'ROUTINE', 'f']
    : isView(after)
      ? ['pg_class', 'rel', 'TABLE', 'r']
      : ['pg_type', 'typ', 'TYPE', 'T'];
  const [acl, owner, itself] = [`${prefix}acl`, `${prefix}owner`, referenceTo(after)];
  const target = ` ON ${noun}${itself.slice(statement.kind.length)}`;
  const defaults = `pg_default_acl WHERE defaclobjtype = '${code}' AND defaclrole = quote_ident(current_user)::regrole`;
  const isUnusual = `(${acl} IS NOT NULL OR EXISTS (SELECT FROM ${defaults}))`;
  const grant = (columns: string): string =>
    `'GRANT ' || privilege_type || ${columns} || ${text(`${target} TO `)} || ${roleName('grantee')} || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END`;
  const declared = objects
    .filter((object) => statementOf(object).kind === 'index')
    .map((index) => text(statementOf(index).name.name));

  const parts = [
    `SELECT ${text(`REVOKE ALL${target} FROM PUBLIC`)} FROM o WHERE ${isUnusual}`,
    `SELECT DISTINCT ${text(`REVOKE ALL${target} FROM `)} || ${roleName('grantee')}
      FROM o, (SELECT defaclacl, defaclrole FROM ${defaults}) d, aclexplode(defaclacl) WHERE grantee <> defaclrole`,
    `SELECT ${grant("''")} FROM o, aclexplode(COALESCE(${acl}, acldefault('${code}', ${owner}))) WHERE grantee <> ${owner} AND ${isUnusual}`,
    `SELECT ${text(`COMMENT ON ${itself} IS `)} || quote_literal(note) FROM o, obj_description(o.oid, '${table}') note WHERE note IS NOT NULL`,
    ...(isView(after)
      ? [
          // The new text may no longer have the column.
          `SELECT 'DO ' || quote_literal('BEGIN ' || ${grant("format(' (%I)', attname)")} || '; EXCEPTION WHEN undefined_column THEN END')
            FROM o JOIN pg_attribute ON attrelid = o.oid, aclexplode(attacl)`,
          `SELECT pg_get_indexdef(indexrelid) FROM o JOIN pg_index ON indrelid = o.oid JOIN pg_class i ON i.oid = indexrelid
            WHERE i.relname <> ALL (ARRAY[${declared.join(', ')}]::name[])`,
        ]
      : []),
    ...(statement.rest.at(-2)?.key === 'NO' ? [`SELECT ${text(`REFRESH ${itself}`)} FROM o WHERE relispopulated`] : []),
    `SELECT ${text(`ALTER ${itself} OWNER TO `)} || ${owner}::regrole::text FROM o WHERE ${owner} <> quote_ident(current_user)::regrole`,
  ];
  const inOrder = parts.map((part, at) => `SELECT ${at} AS position, statement FROM (${part}) part (statement)`);
  return `WITH o AS (SELECT o.* FROM ${rowOf(before)}) ${inOrder.join('\nUNION ALL ')} ORDER BY 1, 2`;
}

/** A sequence that has given out a value, or an extension with tables. */
export function dataQuery(object: SqlObject): string | undefined {
  const { kind, nameSql } = statementOf(object);
  if (kind === 'sequence') return `SELECT COUNT(*) AS count FROM ${nameSql} WHERE is_called`;
  if (kind !== 'extension') return undefined;
  return `SELECT COUNT(*) AS count FROM ${rowOf(object)} AND EXISTS (SELECT FROM pg_depend JOIN pg_class c ON c.oid = objid
    WHERE classid = 'pg_class'::regclass AND refclassid = 'pg_extension'::regclass AND refobjid = o.oid AND deptype = 'e' AND relkind IN ('r', 'p'))`;
}
