import { describeDiscard } from '../diff/describe/discards.js';
import type { Proposal } from '../diff/proposal.js';
import { displayName } from '../model/lookup.js';
import { headsOf } from './branches.js';
import type { Changelog } from './changelog.js';
import { formatChangelogFile, type NewChangeSet } from './format.js';
import { replacedFiles } from './squash/replaced.js';
import { nextFileName, writeChangelogFile } from './write.js';

/** Writes one changeset for the schema changes, then one for each new `liquibase` entry. Gives the file's path. */
export function appendToChangelog(directory: string, changelog: Changelog, label: string, proposal: Proposal): string {
  // Ledgers and exports still have the names of files that were squashed.
  const names = changelog.files.flatMap((file) => [file.name, ...replacedFiles(file)]);
  const name = nextFileName(label, names.sort().at(-1), new Date());
  return writeChangelogFile(directory, name, formatProposal(name, changelog, proposal));
}

/** The text of the file `name`, to follow `changelog`. */
export function formatProposal(name: string, changelog: Changelog, proposal: Proposal): string {
  const { changes, scripts, discards } = proposal;
  const changeSets: NewChangeSet[] = [
    { id: name, destructive: discards.map(describeDiscard), changes },
    ...scripts.map((change) => ({
      id: `${name}-${displayName(change.table)}-v${change.script.version}`,
      changes: [change],
    })),
  ].filter((changeSet) => changeSet.changes.length > 0);
  return formatChangelogFile(headsOf(changelog), changeSets);
}
