import { createHash } from 'node:crypto';
import type { Change } from '../diff/change.js';
import type { HandWrittenSql } from '../model/schema.js';
import { encodeChange } from './shapes/change.js';
import { isList, type YamlData } from './yaml/data.js';

/** SHA-256 of the changes as they are encoded, in JSON with sorted keys. Ledgers store it, so it must never change. */
export function checksumOf(changes: readonly Change[]): string {
  const hash = createHash('sha256');
  for (const change of changes) hash.update(`${canonicalJson(encodeChange(withoutComments(change)))}\n`);
  return hash.digest('hex');
}

function withoutComments(change: Change): Change {
  if (change.kind === 'sql') return { ...change, sql: effectOf(change.sql) };
  if (change.kind === 'runScript') return { ...change, script: effectOf(change.script) };
  return change.kind === 'renameColumn' ? { ...change, guessed: undefined } : change;
}

function effectOf<Sql extends HandWrittenSql>(sql: Sql): Sql {
  const statements = sql.statements.map((statement) => statement.trim());
  return { ...sql, statements, dbms: sql.dbms.toSorted(), comment: undefined };
}

function canonicalJson(data: YamlData): string {
  if (typeof data !== 'object') return JSON.stringify(data);
  if (isList(data)) return `[${data.map(canonicalJson).join(',')}]`;
  const members: string[] = [];
  for (const key in data) {
    const value = data[key];
    if (value !== undefined) members.push(`"${key}":${canonicalJson(value)}`);
  }
  return `{${members.sort().join(',')}}`;
}
