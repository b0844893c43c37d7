import type { Pair } from '../../../../src/diff/transition/transition.js';
import type { SqlObject } from '../../../../src/model/schema.js';
import { statementOf } from '../../../../src/model/sql-object.js';
import { textOf } from '../../../../src/sql/clauses.js';
import { cutBefore, nameOf, spellingOf } from '../../../../src/sql/engine-text.js';
import { parametersOf, resultOf } from '../../../../src/sql/routine.js';
import { sequenceEdits, sequenceOptions } from '../../../../src/sql/sequence.js';
import type { Token } from '../../../../src/sql/tokens.js';
import { createSql } from '../../../shared/plan/sql-objects.js';
import { block, qualifyStored, text } from '../../sql/syntax.js';

/** A view is not among these: CREATE OR REPLACE refuses most changes to its columns, which its text does not tell. */
export function canReplace({ before, after }: Pair<SqlObject>): boolean {
  const [old, next] = [statementOf(before), statementOf(after)];
  if (next.kind === 'sequence' || next.kind === 'extension') return true;
  if (next.kind === 'domain') return spellingOf(domainOf(before).type) === spellingOf(domainOf(after).type);
  if (next.kind !== 'function' && next.kind !== 'procedure') return false;
  const [olds, news] = [parametersOf(old), parametersOf(next)];
  const keepsParameters =
    olds.length === news.length &&
    olds.every(
      (was, at) =>
        spellingOf(was.tokens) === spellingOf(news[at]?.tokens ?? []) && (news[at]?.hasDefault || !was.hasDefault),
    );
  return keepsParameters && spellingOf(resultOf(old)) === spellingOf(resultOf(next));
}

export function createStatement(object: SqlObject): string {
  const statement = statementOf(object);
  // Often an administrator has installed it, since the migrating user may not.
  if (statement.kind === 'extension') return object.sql;
  if (statement.kind !== 'sequence') return createSql(object);
  return [`CREATE ${statement.head} ${statement.nameSql}`, ...optionsOf(object).values()].join(' ');
}

/** For a pair that `canReplace`. */
export function replaceStatements(pair: Pair<SqlObject>): string[] {
  const { kind, nameSql, head } = statementOf(pair.after);
  if (kind === 'domain') return alterDomain(pair.after);
  if (kind === 'extension') return alterExtension(pair);
  if (kind !== 'sequence') return [createSql(pair.after, 'CREATE OR REPLACE')];
  const isUnlogged = (written: string): boolean => /UNLOGGED/i.test(written);
  const actions = [
    sequenceEdits(optionsOf(pair.before), optionsOf(pair.after), 1).join(' '),
    // Before the tables change, or it would be dropped with the column that owned it.
    ownerOf(pair.before) && 'OWNED BY NONE',
    isUnlogged(head) !== isUnlogged(statementOf(pair.before).head) &&
      (isUnlogged(head) ? 'SET UNLOGGED' : 'SET LOGGED'),
  ];
  return actions.flatMap((action) => (action ? `ALTER SEQUENCE ${nameSql} ${action}` : []));
}

/** A sequence's OWNED BY, which waits for the table whose default needs the sequence. */
export function ownerOf(object: SqlObject): string | undefined {
  const statement = statementOf(object);
  return statement.kind === 'sequence' ? sequenceOptions(object.sql, statement).get('OWNED') : undefined;
}

function optionsOf(sequence: SqlObject): Map<string, string> {
  const options = sequenceOptions(sequence.sql, statementOf(sequence));
  options.delete('OWNED');
  return options;
}

/** The schema that the object is created in, if its text says. */
export function schemaOf(object: SqlObject): string | undefined {
  const { kind, name } = statementOf(object);
  return kind === 'extension' ? nameOf(valueAfter('SCHEMA', object), 'postgres') : name.schema;
}

function valueAfter(keyword: string, object: SqlObject): Token | undefined {
  const { rest } = statementOf(object);
  return rest.find((_, at) => rest[at - 1]?.key === keyword);
}

function alterExtension({ before, after }: Pair<SqlObject>): string[] {
  const alter = `ALTER EXTENSION ${statementOf(after).nameSql}`;
  const [version, schema] = [valueAfter('VERSION', after)?.text, valueAfter('SCHEMA', after)?.text];
  const move = schema
    ? `${alter} SET SCHEMA ${schema}`
    : block(`EXECUTE ${text(`${alter} SET SCHEMA `)} || quote_ident(current_schema())`);
  return [
    ...(version === valueAfter('VERSION', before)?.text ? [] : [`${alter} UPDATE${version ? ` TO ${version}` : ''}`]),
    ...(schemaOf(before) === schemaOf(after) ? [] : [move]),
  ];
}

/** The type, with its collation, and the other clauses. */
function domainOf(domain: SqlObject): { type: Token[]; clauses: Token[][] } {
  const { rest } = statementOf(domain);
  const tokens = rest[0]?.key === 'AS' ? rest.slice(1) : rest;
  const key = (at: number): string => tokens[at]?.key ?? '';
  const starts = (at: number): boolean =>
    key(at - 2) !== 'CONSTRAINT' &&
    (['CONSTRAINT', 'CHECK', 'DEFAULT', 'NOT', 'COLLATE'].includes(key(at)) ||
      (key(at) === 'NULL' && !['NOT', 'DEFAULT'].includes(key(at - 1))));
  const [type = [], ...clauses] = cutBefore(tokens, starts);
  return { type: [...type, ...(clauses.find(([first]) => first?.key === 'COLLATE') ?? [])], clauses };
}

/** The server holds the values of every column of the domain against the new constraints. */
function alterDomain(domain: SqlObject): string[] {
  const { name, nameSql } = statementOf(domain);
  const { clauses } = domainOf(domain);
  const ofKind = (kind: string): string[] =>
    clauses
      .filter((clause) => clause[clause[0]?.key === 'CONSTRAINT' ? 2 : 0]?.key === kind)
      .map((clause) => textOf(domain.sql, clause));
  const alter = `ALTER DOMAIN ${nameSql}`;
  const checks = `SELECT conname FROM pg_constraint WHERE contypid = ${text(qualifyStored(name))}::regtype AND contype = 'c'`;
  const [value] = ofKind('DEFAULT');
  return [
    block(
      `DECLARE old name; BEGIN FOR old IN ${checks} LOOP EXECUTE ${text(`${alter} DROP CONSTRAINT `)} || quote_ident(old); END LOOP; END`,
    ),
    `${alter} ${value ? `SET ${value}` : 'DROP DEFAULT'}`,
    `${alter} ${ofKind('NOT').length > 0 ? 'SET' : 'DROP'} NOT NULL`,
    ...ofKind('CHECK').map((check) => `${alter} ADD ${check}`),
  ];
}
