import { COLLECTION_STYLE, type Node } from 'js-yaml';
import type { ChangeSet } from './changelog.js';
import { formatFor } from './format-version.js';
import { encodeChange } from './shapes/change.js';
import { replacedChangeSet } from './shapes/replaced.js';
import { encodeSql } from './shapes/sql.js';
import type { YamlMapping } from './yaml/data.js';
import { dumpLongTexts } from './yaml/long-text.js';

export interface NewChangeSet extends Pick<ChangeSet, 'id' | 'comment' | 'changes' | 'rollback' | 'replaces'> {
  readonly author?: string;
  /** What it discards, in words. */
  readonly destructive?: readonly string[];
}

/** How deep the body of a change lies. Down to there a file has a key on each line, as Liquibase's do. */
const changeDepth = 6;
const maxInlineWidth = 160;

export function formatChangelogFile(parents: readonly string[], changeSets: readonly NewChangeSet[]): string {
  const file: YamlMapping = {
    formatVersion: changeSets.some(({ replaces }) => replaces)
      ? 2
      : formatFor(changeSets.flatMap(({ changes }) => changes)),
    parents,
    databaseChangeLog: changeSets.map(
      ({ id, author = 'hope-db', comment, destructive, changes, rollback, replaces }) => ({
        changeSet: {
          id,
          author: author || undefined,
          comment,
          destructive: destructive?.length ? destructive : undefined,
          replaces: replaces?.map(replacedChangeSet.write),
          changes: changes.map(encodeChange),
          rollback: rollback?.map((sql) => ({ sql: encodeSql(sql) })),
        },
      }),
    ),
  };
  return dumpLongTexts(file, {
    noRefs: true,
    lineWidth: -1,
    flowBracketPadding: false,
    transform: (documents) => {
      for (const { contents } of documents) if (contents) layOut(contents, 0, '');
    },
  });
}

/** Puts small things, such as a column, on one line. Gives the width that the node would take on one. */
function layOut(node: Node, depth: number, key: string): number {
  if (node.kind === 'alias') return 0;
  if (node.kind === 'scalar') return key === 'sql' || node.value.includes('\n') ? Infinity : node.value.length;

  let width = 0;
  if (node.kind === 'mapping') {
    for (const item of node.items) {
      const name = item.key.kind === 'scalar' ? item.key.value : '';
      width += name.length + layOut(item.value, depth + 1, name) + 4;
    }
  } else {
    for (const item of node.items) width += layOut(item, depth + 1, key) + 2;
    // One item on each line reads better, and a reviewer can point at it.
    if (node.items.some((item) => item.kind === 'mapping')) return Infinity;
  }
  if (depth > changeDepth && width <= maxInlineWidth) node.style = COLLECTION_STYLE.FLOW;
  return width;
}
