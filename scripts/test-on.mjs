// Runs the tests on another version of an engine or of Node. What it installs stays in the temporary folder.
//
//   node scripts/test-on.mjs postgres 13       a version from conda-forge, as for mysql; needs micromamba
//   node scripts/test-on.mjs mariadb unstable  the one in Debian unstable, as for mysql; needs root and debootstrap
//   node scripts/test-on.mjs node 24           from conda-forge; the committed code, in a clone with its own node_modules
//
// Further arguments go to vitest, and --install-only stops before it.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

const condaPackages = { postgres: ['postgresql'], mysql: ['mysql-server', 'mysql-client'], node: ['nodejs'] };

const [subject = '', version = '', ...rest] = process.argv.slice(2);
const fromDebian = version === 'unstable' && ['mysql', 'mariadb'].includes(subject);
if (!fromDebian && !(Object.hasOwn(condaPackages, subject) && /^\d+(\.\d+)*$/.test(version))) {
  console.error(
    'usage: node scripts/test-on.mjs (postgres|mysql|node VERSION | mysql|mariadb unstable) [vitest arguments]',
  );
  process.exit(2);
}

const folder = join(tmpdir(), `hope-db-${subject}-${version}`);
const bin = join(folder, 'bin');
const env = { ...process.env, HOPE_DB_TEST_ALL: '1' };
let cwd = process.cwd();
const run = (program, ...args) => execFileSync(program, args, { cwd, env, stdio: 'inherit' });

if (fromDebian) {
  run('.ci/install-unstable', subject, folder);
} else if (!existsSync(bin)) {
  const packages = condaPackages[subject].map((name) => `${name}=${version}`);
  run('micromamba', 'create', '-q', '-y', '-p', folder, '--override-channels', '-c', 'conda-forge', ...packages);
}

if (subject === 'postgres') env.HOPE_DB_TEST_POSTGRES_BIN = bin;
else env.PATH = bin + delimiter + env.PATH;

if (subject === 'node') {
  const clone = join(folder, 'hope-db');
  if (!existsSync(clone)) run('git', 'init', '--quiet', clone);
  run('git', '-C', clone, 'fetch', '--quiet', cwd, 'HEAD');
  run('git', '-C', clone, 'checkout', '--quiet', 'FETCH_HEAD');
  cwd = clone;
  // better-sqlite3 is compiled against this Node's headers.
  env.npm_config_nodedir = folder;
}

run('node', 'scripts/ready.mjs');
if (rest.includes('--install-only')) process.exit();
if (subject === 'node') {
  run('node', '--version');
  run('npx', 'vitest', 'run', ...rest);
} else {
  env.HOPE_DB_TEST_ENGINES = subject;
  delete env[`HOPE_DB_TEST_${subject.toUpperCase()}_URL`];
  run('npx', 'vitest', 'related', '--run', 'test/support/engines.ts', 'test/support/servers.ts', ...rest);
}
