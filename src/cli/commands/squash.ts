import { squash } from '../../commands/squash.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--to <id>', description: 'the last file to replace, or a changeset in it (default: the newest)' },
    { usage: '--without-sql', description: 'leave out hand-written SQL, and name each piece' },
  ],
  examples: [
    ['squash', 'replace all changelog files with one'],
    ['squash --to 20400131120000_subtitle', 'replace that file and those before it'],
  ],
  run: squash,
  show({ file, replaced, keptSql }, terminal) {
    if (file === undefined) return terminal.print('There are fewer than two files to squash.');
    for (const id of keptSql) terminal.print(`Kept the hand-written SQL of changeset "${id}" in its place`);
    terminal.print(`Wrote ${file} in place of ${counted(replaced.length, 'file')}`);
    terminal.note('A database that has only some of them must first be migrated from the commit before this one.');
  },
});
