import { docs } from '../../commands/docs.js';
import { reporting } from '../reporting.js';

export const command = reporting({
  flags: [
    { usage: '--out <dir>', description: 'the folder for index.html, schema.md and diagram.svg', required: true },
    { usage: '--title <text>', description: 'the heading of the pages (default: Database schema)' },
  ],
  examples: [['docs --out site --title Shop', 'write a page that works offline, and the same as Markdown']],
  run: docs,
  show: ({ written }, terminal) => terminal.print(written.map((path) => `Wrote ${path}`).join('\n')),
});
