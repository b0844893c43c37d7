// The engines' own programs, which load a schema and dump it with nothing of hope-db in between.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import type { TestDatabase } from '../../test/support/engines.js';
import { findPostgres } from '../../test/support/servers.js';

/** Statements that would reach beyond the database that was made for the schema. */
const beyondDatabase =
  /^\s*(use\s+\S+;|\\c(onnect)?\s|attach\s|(create|alter|drop)\s+(database|role|user|tablespace)\s|set\s+global\s|alter\s+system\s)/im;
/** On MySQL and MariaDB, a schema is a database. */
const mysqlSchema = /^\s*(create|alter|drop)\s+schema\s/im;

export async function load(db: TestDatabase, sql: string): Promise<void> {
  const code = sql.replace(/\/\*[^!][\s\S]*?\*\//g, '');
  const found = beyondDatabase.exec(code) ?? (db.family === 'mysql' ? mysqlSchema.exec(code) : null);
  if (found) throw new Error(`"${found[0].trim()}" reaches beyond the schema's own database: take it out of the file`);

  if (db.family === 'postgres') await postgres('psql', db, ['--no-psqlrc', '--quiet', '--set=ON_ERROR_STOP=1'], sql);
  else if (db.family === 'mysql') await mysql(db.engine, db, ['--comments'], sql);
  else await sqlite(db, ['-bail'], sql);
}

export function postgres(program: string, db: TestDatabase, flags: string[], input = ''): Promise<string> {
  return run(join(findPostgres() ?? '', program), [...flags, `--dbname=${db.url}`], input);
}

export function mysql(program: string, db: TestDatabase, flags: string[], input = ''): Promise<string> {
  const { hostname, port, username, password } = new URL(db.url);
  const server = ['--protocol=tcp', `--host=${hostname}`, `--port=${port || 3306}`];
  const session = [`--user=${decodeURIComponent(username)}`, '--default-character-set=utf8mb4'];
  const env = { MYSQL_PWD: decodeURIComponent(password) };
  return run(program, ['--no-defaults', ...server, ...session, ...flags, db.name], input, env);
}

export function sqlite(db: TestDatabase, flags: string[], input: string): Promise<string> {
  return run('sqlite3', [...flags, db.url.slice('sqlite:'.length)], input);
}

function run(program: string, args: string[], input: string, env = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
    const child = execFile(program, args, options, (error, stdout, stderr) =>
      error ? reject(new Error(`${program}: ${stderr.trim() || error.code}`)) : resolve(stdout),
    );
    // A program that fails stops reading, and its exit code tells of that.
    child.stdin?.on('error', () => {}).end(input);
  });
}
