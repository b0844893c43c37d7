import type Driver from 'better-sqlite3';
import { cannotLoad, loadDriver, packageManager } from '../../shared/driver/load.js';

// Bundlers leave alone an import whose name is not a literal. A native module does not work from inside a bundle, and
// an app on another engine may not have this one.
const name = 'better-sqlite3';

/**
 * Version 13 comes with its binaries. They need Node-API 10, which Node 22 has only from 22.14, though npm installs them
 * on any Node 22. Version 12 gets its binary from an install script.
 */
const runsVersion13 = Number(process.versions.napi) >= 10;

export async function loadSqlite(): Promise<typeof Driver> {
  const [driver, version] = await loadDriver(name, importDriver, installCommand());
  if (version >= 13 && !runsVersion13) {
    // Opening a database would crash the process.
    throw cannotLoad(
      name,
      `version ${version} needs Node 22.14, 23.6 or later, and this is ${process.version}`,
      // pnpm would keep version 13 for hope-db, beside the app's 12.
      `run "${installCommand()}"${packageManager() === 'pnpm' ? ', then "pnpm dedupe"' : ''}`,
    );
  }
  try {
    // The native part loads with the first database.
    new driver(':memory:').close();
  } catch (error) {
    throw cannotLoad(name, error, howToBuild(version));
  }
  return driver;
}

async function importDriver(): Promise<[driver: typeof Driver, majorVersion: number]> {
  const driver = await import(/* webpackIgnore: true */ name);
  const manifest = await import(/* webpackIgnore: true */ `${name}/package.json`, { with: { type: 'json' } });
  return [driver.default, Number.parseInt(manifest.default.version, 10)];
}

function installCommand(): string {
  if (runsVersion13) return `${packageManager()} install ${name}@13`;
  return packageManager() === 'pnpm' ? `pnpm add --allow-build=${name} ${name}@12` : `npm install ${name}@12`;
}

function howToBuild(version: number): string {
  if (version >= 13) return `compile it: run "npm run build-release" in the folder of ${name}`;
  // npm 12 runs only on such a Node, and rebuilds nothing that has not been approved.
  if (runsVersion13) return `run "${installCommand()}"`;
  if (packageManager() === 'pnpm') return `run "${installCommand()}", then "pnpm rebuild ${name}"`;
  return `run "npm rebuild ${name} --ignore-scripts=false"`;
}
