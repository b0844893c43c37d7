// Takes the shop from protos to a migrated SQLite file and a typed app, all in .demo/.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Database from 'better-sqlite3';

const root = fileURLToPath(new URL('..', import.meta.url));
const folder = join(root, '.demo');
const programs = {
  'hope-db': [join(root, 'dist/src/cli/bin.cjs')],
  tsc: [join(root, 'node_modules/typescript/bin/tsc')],
  node: [],
};

function run(line) {
  console.log(`\n$ ${line}`);
  const [program, ...args] = line.split(' ');
  execFileSync(process.execPath, [...programs[program], ...args], { cwd: folder, stdio: 'inherit' });
}

function showDatabase() {
  const db = new Database(join(folder, 'shop.db'), { readonly: true });
  const relations = db.prepare(`
    SELECT type, name, (SELECT group_concat(name, ', ') FROM pragma_table_info(s.name)) AS columns
    FROM sqlite_schema s WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite%' AND name NOT LIKE 'hope_db%'
    ORDER BY type, name`);
  console.log('\n.demo/shop.db now holds:');
  for (const { type, name, columns } of relations.all()) console.log(`  ${type.padEnd(5)} ${name} (${columns})`);
  db.close();
}

rmSync(folder, { recursive: true, force: true });
cpSync(join(root, 'fixtures/shop'), folder, { recursive: true });
const compilerOptions = { strict: true, module: 'nodenext', types: ['node'], rootDir: '.', skipLibCheck: true };
writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['app.ts'] }));

run('hope-db diff --write init');
run('hope-db migrate --url sqlite:shop.db');
showDatabase();
run('hope-db generate --out generated');
run('tsc');
run('node app.js');
console.log('\nThe protos, changelog, database, client and app are in .demo/.');
