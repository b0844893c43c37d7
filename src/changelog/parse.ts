import type { Change } from '../diff/change.js';
import { defined } from '../model/exhaustive.js';
import { type ChangelogFile, type ChangelogSource, type ChangeSet, formatVersion } from './changelog.js';
import { checksumOf } from './checksum.js';
import { decodeChange } from './shapes/change.js';
import { decodeEngines, decodeRollback } from './shapes/sql.js';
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
    if (version && version.integer() > formatVersion) {
      throw version.error(
        `this file is in format ${version.integer()}, and this hope-db reads up to ${formatVersion}`,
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
  const changes = limitedTo(fields.optional('dbms'), fields.required('changes').oneOrMore().map(decodeChange));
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

  return defined({
    id: id.name(),
    author: fields.optional('author')?.text() ?? '',
    comment: fields.optional('comment')?.text(),
    changes,
    rollback: undoing?.map((sql) =>
      sql.dbms.length > 0 ? sql : { ...sql, ...decodeEngines(fields.optional('dbms')) },
    ),
    checksum: checksumOf(changes),
    place: id.place(),
  });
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
