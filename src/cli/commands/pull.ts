import { pull } from '../../commands/pull.js';
import { ledgerFlag } from '../flags.js';
import { reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--out <dir>', description: 'the folder to write to; no file is overwritten', required: true },
    { usage: '--package <name>', description: 'the package of the messages (default: app)' },
    { usage: '--schema <name>', description: 'read only this PostgreSQL schema, in place of the default one' },
    ledgerFlag,
  ],
  examples: [
    ['pull --out proto --url postgres://localhost/shop', 'write a proto for each table'],
    ['pull --out proto/shop/domain --package shop.domain', 'put them in a package of your own'],
  ],
  run: pull,
  show({ written }, terminal) {
    terminal.print(written.map((path) => `Wrote ${path}`).join('\n'));
    terminal.note('Next, "hope-db baseline" adopts this database. If it is adopted already, run "hope-db diff".');
  },
});
