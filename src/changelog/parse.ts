import type { Change } from '../diff/change.js';
import { defined } from '../model/exhaustive.js';
import type { HandWrittenSql } from '../model/schema.js';
import type { ChangelogFile, ChangelogSource, ChangeSet } from './changelog.js';
import { checksumOf } from './checksum.js';
import { newestFormat } from './format-version.js';
import { decodeChange } from './shapes/change.js';
import { replacedChangeSet } from './shapes/replaced.js';
import { decodeEngines, decodeRollback } from './shapes/sql.js';
import { sqlSourcesOf } from './sql-source.js';
import { drops, sqlOf } from './undo.js';
import { YamlCursor, type YamlFields } from './yaml/cursor.js';
import { YamlFile } from './yaml/tree.js';

/** The ledger keeps ids in a column of this length. */
const maxIdLength = 255;

/** Reads one file, strictly. The result depends on nothing but the source. */
export function parseChangelogFile(source: ChangelogSource): ChangelogFile {
  const yaml = new YamlFile(source);
  const root = new YamlCursor(yaml, yaml.root, 'the file');
  if (root.kind !== 'mapping') throw root.error('this is not a changelog file', 'one starts with "databaseChangeLog:"');

  return root.fields((fields) => {
    const version = fields.optional('formatVersion');
    if (version && version.integer() > newestFormat) {
      throw version.error(
        `this file is in format ${version.integer()}, and this hope-db reads up to ${newestFormat}`,
        'upgrade hope-db',
      );
    }
    const parents = fields.optional('parents')?.names();
    const changeSets = fields
      .required('databaseChangeLog')
      .items()
      .map((item) => item.variant('changelog entry', ['changeSet'])[1].fields(decodeChangeSet));
    return defined({ name: source.name, path: source.path, parents, changeSets });
  });
}

function decodeChangeSet(fields: YamlFields): ChangeSet {
  const id = fields.required('id');
  if (id.name().length > maxIdLength) throw id.error(`an id has at most ${maxIdLength} characters`);
  const items = fields.required('changes').oneOrMore();
  const changes = limitedTo(fields.optional('dbms'), items.map(decodeChange));
  const rollback = fields.mentioned('rollback');
  const undoing = rollback && decodeRollback(rollback);
  if (rollback && undoing?.length && !changes.some((change) => sqlOf(change) || drops(change))) {
    throw rollback.error(
      'this rollback has no hand-written SQL to undo, and nothing dropped to fill again',
      'remove it: other changes undo themselves',
    );
  }
  // Accepted and ignored: it is there for reviewers, and what is discarded is worked out from the changes.
  fields.optional('destructive');

  const replaces = fields.optional('replaces')?.items().map(replacedChangeSet.read);

  const onItsEngines = (sql: HandWrittenSql): HandWrittenSql =>
    sql.dbms.length > 0 ? sql : { ...sql, ...decodeEngines(fields.optional('dbms')) };
  const sqlSources = {
    changes: items.flatMap((item, at) => {
      const sql = changes[at] && sqlOf(changes[at]);
      return sql ? sqlSourcesOf(item, sql) : [];
    }),
    rollback: (rollback?.oneOrMore() ?? []).flatMap((item) =>
      decodeRollback(item).flatMap((sql) => sqlSourcesOf(item, onItsEngines(sql))),
    ),
  };

  return withChecksum({
    id: id.name(),
    author: fields.optional('author')?.text() ?? '',
    comment: fields.optional('comment')?.text(),
    changes,
    rollback: undoing?.map(onItsEngines),
    place: id.place(),
    replaces: replaces?.length ? replaces : undefined,
    sqlSources: sqlSources.changes.length + sqlSources.rollback.length > 0 ? sqlSources : undefined,
  });
}

/** The checksum is worked out when it is first read, which comparing the changelog with the protos never does. */
function withChecksum(changeSet: Omit<ChangeSet, 'checksum'>): ChangeSet {
  let checksum: string | undefined;
  return {
    ...defined(changeSet),
    get checksum() {
      checksum ??= checksumOf(changeSet.changes);
      return checksum;
    },
  };
}

/** A changeset's own `dbms` applies to each of its changes. */
function limitedTo(dbms: YamlCursor | undefined, changes: Change[]): Change[] {
  if (!dbms) return changes;
  return changes.map((change) => {
    if (change.kind === 'sql' && change.sql.dbms.length === 0)
      return { ...change, sql: { ...change.sql, ...decodeEngines(dbms) } };
    throw dbms.error(
      '"dbms" on a changeset needs all its changes to be "sql" without a "dbms"',
      'put it on each "sql"',
    );
  });
}
