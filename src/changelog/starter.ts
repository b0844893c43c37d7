import { headsOf } from './branches.js';
import type { Changelog } from './changelog.js';
import { formatChangelogFile } from './format.js';
import { nextFileName, writeChangelogFile } from './write.js';

/** Writes a file for hand-written SQL. It has no changeset, so no database records it before it is filled in. */
export function startChangelogFile(directory: string, changelog: Changelog, label: string): string {
  const name = nextFileName(label, changelog.files.at(-1)?.name, new Date());
  const example = `
# This file does nothing yet. Remove the "[]" above and the "# " before each line below, and write your SQL.
# "rollback" undoes the SQL. Write "rollback: []" if nothing needs undoing.

# - changeSet:
#     id: ${name}
#     changes:
#       - sql: |
#           UPDATE PRODUCT SET SUBTITLE = TITLE
#     rollback: |
#       UPDATE PRODUCT SET SUBTITLE = NULL
`;
  return writeChangelogFile(directory, name, formatChangelogFile(headsOf(changelog), []) + example);
}
