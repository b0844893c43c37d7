import { projectSources } from './schemas/changelog.js';
import { variedHistory } from './schemas/history.js';
import { write } from './support/workbench.js';

// Writes the benchmark's project into a folder, to profile a command on it.
const [folder, tables = '1000', files = '200'] = process.argv.slice(2);
if (!folder || ![tables, files].every((count) => /^[1-9]\d*$/.test(count))) {
  console.error('usage: npx tsx bench/write-project.ts FOLDER [TABLES] [FILES]');
  process.exit(2);
}
write(folder, await projectSources(variedHistory(Number(tables), Number(files))));
