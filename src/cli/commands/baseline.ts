import { baseline } from '../../commands/baseline.js';
import { subjectOf } from '../../drift/difference.js';
import { displayName } from '../../model/lookup.js';
import { ledgerFlag, schemaFlag } from '../flags.js';
import { counted, reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--to <id>', description: 'the last changeset or file that the database has (default: the best fit)' },
    { usage: '--dry-run', description: 'compare only: write no file and record nothing' },
    schemaFlag,
    ledgerFlag,
  ],
  examples: [
    ['baseline --url postgres://localhost/shop', 'adopt a database, and start the changelog if there is none'],
    ['baseline --dry-run', 'see what would be accepted or refused'],
  ],
  run: baseline,
  show({ file, recorded, pending, accepted, unmanaged, alreadyManaged }, terminal, { dryRun }) {
    const lines = [
      ...accepted.map((found) =>
        found.problem === 'added' ? `unmanaged  ${subjectOf(found)}` : `accepted   ${found.message}`,
      ),
      ...unmanaged.map(({ kind, name }) => `unmanaged  ${kind} ${displayName(name)}`),
    ];
    for (const line of lines.sort()) terminal.print(terminal.paint('dim', line));
    if (file !== undefined) terminal.print(`Wrote ${file}`);
    if (alreadyManaged) terminal.print('hope-db manages this database already.');
    else if (dryRun) terminal.print('The database can be adopted.');
    else terminal.print(`Adopted the database: ${counted(recorded.length, 'changeset')} recorded as applied.`);
    if (pending.length > 0) terminal.note(`${counted(pending.length, 'changeset')} left for "hope-db migrate".`);
  },
});
