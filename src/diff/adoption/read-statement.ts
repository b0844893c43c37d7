import type { PartKind, Table } from '../../model/schema.js';
import { readCreate } from '../../sql/create-statement.js';
import type { FileDialect } from '../../sql/engine-text.js';
import { partKinds, partsOf } from '../table-parts.js';
import { type Effect, named, type PartEffect, type Scope, tableNamed } from './effect.js';
import { Phrase } from './phrase.js';
import { readAlterColumn, readCollation, readModify } from './read-columns.js';
import { readConstraint, readIndex } from './read-parts.js';

/** All that a statement does. Undefined if no declaration could do some of it, or if hope-db cannot tell. */
export function effectsOf(sql: string, dialect: FileDialect, scope: Scope): Effect[] | undefined {
  const phrase = new Phrase(sql, dialect);
  // A SQL file needs no such help, since it is made after what it reads.
  if (phrase.take('SET CHECK_FUNCTION_BODIES', 'RESET CHECK_FUNCTION_BODIES')) return [];
  const effects = readStatement(phrase, scope);
  if (effects) return phrase.isRead ? effects : undefined;

  const statement = readCreate(sql, dialect);
  if (!statement || (statement.kind === 'index' && tableNamed(statement.on, scope))) return undefined;
  return [{ kind: 'object', object: { name: statement.name.name, dialect, sql } }];
}

function readStatement(phrase: Phrase, scope: Scope): Effect[] | undefined {
  if (phrase.take('ALTER TABLE')) {
    phrase.take('ONLY');
    const table = tableNamed(phrase.qualifiedName(), scope);
    const actions = phrase.items().map((action) => {
      const effects = table && readAction(action, table, scope);
      return action.isRead ? effects : undefined;
    });
    return actions.every((effects) => effects !== undefined) ? actions.flat() : undefined;
  }
  if (phrase.take('ALTER INDEX')) return listOf(readIndexRename(phrase, scope));
  if (phrase.take('DROP')) return listOf(readDrop(phrase, scope));
  if (phrase.take('CREATE SCHEMA IF NOT EXISTS', 'CREATE SCHEMA'))
    return [{ kind: 'schema', name: phrase.name() ?? '' }];

  const head = phrase.take('CREATE INDEX', 'CREATE UNIQUE INDEX', 'CREATE FULLTEXT INDEX', 'CREATE SPATIAL INDEX');
  if (!head) return undefined;
  phrase.take('CONCURRENTLY');
  phrase.take('IF NOT EXISTS');
  const name = phrase.startsWith('ON') ? '' : (phrase.qualifiedName()?.name ?? '');
  const table = phrase.take('ON ONLY', 'ON') && tableNamed(phrase.qualifiedName(), scope);
  const kind = head === 'CREATE UNIQUE INDEX' ? 'uniqueIndex' : 'index';
  const using = /FULLTEXT|SPATIAL/.exec(head)?.[0].toLowerCase();
  return listOf(table && readIndex(phrase, { name, kind, using }, table));
}

function readAction(phrase: Phrase, table: Table, scope: Scope): Effect[] | undefined {
  if (phrase.take('ADD')) return listOf(readConstraint(phrase, table, scope));
  if (phrase.take('ALTER COLUMN', 'ALTER')) return listOf(readAlterColumn(phrase, table));
  if (phrase.take('MODIFY COLUMN', 'MODIFY')) return listOf(readModify(phrase, table));
  if (phrase.take('RENAME INDEX', 'RENAME KEY', 'RENAME CONSTRAINT')) {
    return listOf(renamed(table, phrase.name(), phrase.take('TO') && phrase.name()));
  }
  const dropped = phrase.take('DROP FOREIGN KEY', 'DROP INDEX', 'DROP KEY', 'DROP CHECK', 'DROP CONSTRAINT');
  if (!dropped) return readCollation(phrase, table);
  phrase.take('IF EXISTS');
  const of = /INDEX|DROP KEY/.test(dropped) ? 'indexes' : dropped === 'DROP FOREIGN KEY' ? 'foreignKeys' : 'constraint';
  return [{ kind: 'drop', of, name: phrase.name() ?? '', table }];
}

function readIndexRename(phrase: Phrase, { host, tables }: Scope): Effect | undefined {
  const [from, to] = [phrase.qualifiedName()?.name, phrase.take('RENAME TO') && phrase.name()];
  const owner = [host, ...tables].find(({ indexes }) => named(indexes, from));
  if (owner) return renamed(owner, from, to);
  // The name that a primary key gets is its table's, cut short if need be.
  const isKey =
    from?.endsWith('_pkey') &&
    from.slice(0, -5).slice(0, 40).toLowerCase() === host.name.name.slice(0, 40).toLowerCase();
  return isKey && to ? { kind: 'table', table: host, attribute: 'primaryKeyName', value: to } : undefined;
}

function renamed(table: Table, from: string | undefined, name: string | undefined): PartEffect | undefined {
  const inKind = (of: PartKind): PartEffect | [] => {
    const was = named(partsOf(table, of), from);
    return was && name ? { kind: 'part', table, of, part: { ...was, name }, was } : [];
  };
  return partKinds.flatMap(inKind)[0];
}

function readDrop(phrase: Phrase, scope: Scope): Effect | undefined {
  const noun = phrase.take('INDEX', 'VIEW', 'MATERIALIZED VIEW', 'TRIGGER', 'FUNCTION', 'PROCEDURE', 'POLICY');
  phrase.take('CONCURRENTLY');
  phrase.take('IF EXISTS');
  const name = phrase.qualifiedName()?.name;
  phrase.parenthesized();
  const on = phrase.take('ON') && tableNamed(phrase.qualifiedName(), scope);
  if (!noun || !name) return undefined;
  if (noun !== 'INDEX') return { kind: 'drop', of: noun.toLowerCase(), name };
  const table = on ?? scope.tables.find(({ indexes }) => named(indexes, name)) ?? scope.host;
  return { kind: 'drop', of: 'indexes', name, table };
}

function listOf(effect: Effect | undefined): Effect[] | undefined {
  return effect && [effect];
}
