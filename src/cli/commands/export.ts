import { exportChangelog } from '../../commands/export.js';
import { exportFormats } from '../../export/format.js';
import { dialectFlag } from '../flags.js';
import { reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--format <name>', description: 'the tool to write for', choices: exportFormats, required: true },
    { usage: '--out <dir>', description: 'the folder to write to; files that are there stay', required: true },
    { usage: '--fresh', description: 'start the folder from a squashed file, for databases that ran no export' },
    dialectFlag('write for this engine only (default: all engines; for sql, from the config or the URL)'),
  ],
  examples: [
    ['export --format liquibase --out db/liquibase', 'write master.xml and a changelog for each file'],
    ['export --format sql --dialect postgres --out db/sql', 'write up and down scripts for psql'],
    ['export --format knex --out db/knex', 'write migrations for "knex migrate:latest"'],
  ],
  run: exportChangelog,
  show: ({ written }, terminal) =>
    terminal.print(written.map((path) => `Wrote ${path}`).join('\n') || 'The export is up to date.'),
});
