import { SchemaDraft } from '../../diff/apply/draft.js';
import type { Change, Rename } from '../../diff/change.js';
import { diffSchemas } from '../../diff/diff.js';
import type { WireChange } from '../../model/row-wires.js';
import { emptySchema } from '../../model/schema.js';
import type { ChangelogFile, ChangeSet, ReplacedChangeSet } from '../changelog.js';
import type { NewChangeSet } from '../format.js';
import { applyChangeSet } from '../replay.js';
import { squashedName } from './replaced.js';

export interface Squashed {
  readonly name: string;
  readonly changeSets: readonly NewChangeSet[];
}

/**
 * One changeset that creates all that there was before the first hand-written SQL. Those from there on follow as they
 * are: that SQL may have inserted rows or made objects, which each later change must carry along as it did before.
 */
export function squashFiles(
  files: readonly ChangelogFile[],
  withoutSql: boolean,
  wires: ReadonlyMap<ChangeSet, readonly WireChange[]>,
): Squashed {
  const all = files.flatMap(({ name, changeSets }) =>
    changeSets.map((changeSet) => ({
      changeSet,
      changes: changeSet.changes.filter(({ kind }) => !withoutSql || kind !== 'sql'),
      replaces: changeSet.replaces ?? [asReplaced(changeSet, name, wires.get(changeSet))],
    })),
  );
  const name = squashedName([...new Set(all.flatMap(({ replaces }) => replaces.map(({ file }) => file)))]);
  const firstSql = all.findIndex(({ changes }) => changes.some(staysInPlace));
  const folded = firstSql < 0 ? all : all.slice(0, firstSql);

  const draft = new SchemaDraft();
  for (const { changeSet } of folded) applyChangeSet(draft, changeSet);
  const changeSets: NewChangeSet[] = [];
  if (folded.length > 0) {
    const { changes } = diffSchemas(emptySchema, draft.toSchema());
    changeSets.push({ id: name, changes, replaces: folded.flatMap(({ replaces }) => replaces) });
  }
  for (const { changeSet, changes, replaces } of all.slice(folded.length)) {
    const { id, author, comment, rollback } = changeSet;
    const isWhole = changes.length === changeSet.changes.length;
    // A changeset that lost SQL is another one. Its `rollback` stays only if there is still an entry to undo.
    changeSets.push(
      isWhole
        ? { id, author, comment, changes, rollback, replaces }
        : {
            id: `${name}-${changeSets.length + 1}`,
            changes,
            rollback: changes.some(({ kind }) => kind === 'runScript') ? rollback : undefined,
            replaces,
          },
    );
  }
  return { name, changeSets };
}

function staysInPlace({ kind }: Change): boolean {
  return kind === 'sql' || kind === 'runScript' || kind === 'reviseScript';
}

function asReplaced(
  { id, checksum, changes }: ChangeSet,
  file: string,
  wires?: readonly WireChange[],
): ReplacedChangeSet {
  const renames = changes.filter((it): it is Rename => it.kind === 'renameTable' || it.kind === 'renameColumn');
  return { id, file, checksum, renames, wires };
}
