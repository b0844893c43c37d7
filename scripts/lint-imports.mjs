// Imports between folders run one way. Biome forbids cycles, but its import rules cannot express an order of folders.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** Lowest first. A file may import from its own folder and from earlier rows, but not from a neighbour in its row. */
const order = [
  ['src/bundled.ts', 'src/errors.ts', 'src/group-by.ts', 'src/memo.ts', 'src/suggest.ts', 'src/unfinished.ts'],
  ['src/sql/', 'src/cache/'],
  ['src/proto/'],
  ['src/model/'],
  ['src/diff/'],
  ['dialects/api/'],
  ['dialects/shared/', 'dialects/reserved-words.ts'],
  ['dialects/postgres/', 'dialects/mysql/', 'dialects/sqlite/'],
  ['dialects/registry.ts', 'dialects/liquibase/'],
  ['dialects/knex.ts', 'src/project/', 'src/runtime/'],
  ['src/changelog/', 'src/codegen/'],
  ['src/plan/', 'src/seed/', 'src/lint/', 'src/schema-docs/', 'src/api/'],
  ['src/incremental/', 'src/drift/', 'src/export/', 'src/review/'],
  ['src/migrate/'],
  ['src/adopt/'],
  ['src/commands/'],
  ['src/cli/', 'src/index.ts', 'src/knex.ts', 'src/testing/'],
];

/** Only these may name an engine's folder. All other code asks the registry. */
const engineFolder = /^dialects\/(postgres|mysql|sqlite)\//;
const mayImportEngines = ['dialects/registry.ts', 'dialects/liquibase/'];

const places = order.flatMap((row, rank) => row.map((folder) => ({ folder, rank })));
const placeOf = (file) => places.find(({ folder }) => file.startsWith(folder));

function problemsIn(file) {
  const own = placeOf(file);
  if (!own) return [`${file}: its folder has no place in the order in scripts/lint-imports.mjs`];
  return readFileSync(file, 'utf8')
    .split('\n')
    .flatMap((line, at) => {
      const path = /^(?! *\*).*(?:from |import ?\(?)'(\.[^']+)\.js'/.exec(line)?.[1];
      const other = path && placeOf(`${posix.join(posix.dirname(file), path)}.ts`);
      if (!other || other === own) return [];
      const isHidden = engineFolder.test(other.folder) && !mayImportEngines.includes(own.folder);
      return other.rank < own.rank && !isHidden
        ? []
        : [`${file}:${at + 1}: ${own.folder} may not import ${other.folder}`];
    });
}

const problems = ['src', 'dialects']
  .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => `${root}/${name.replaceAll('\\', '/')}`))
  .filter((file) => file.endsWith('.ts'))
  .flatMap(problemsIn);
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
