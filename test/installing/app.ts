import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openProject, type Project, repositoryRoot } from '../support/project.js';

const manifest = JSON.parse(readFileSync(join(repositoryRoot, 'package.json'), 'utf8'));

/** A project with the built package and its dependencies in `node_modules`, but not the optional better-sqlite3. */
export function openApp(files: Record<string, string> = {}): Project {
  const app = openProject(files);
  for (const path of ['package.json', 'dist']) {
    cpSync(join(repositoryRoot, path), join(app.cwd, 'node_modules/hope-db', path), { recursive: true });
  }
  for (const name of [...Object.keys(manifest.dependencies), 'kysely']) install(app, name);
  return app;
}

/** Links one of this repository's packages into a project. */
export function install({ cwd }: Project, name: string): void {
  const path = join(cwd, 'node_modules', name);
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(join(repositoryRoot, 'node_modules', name), path);
}

/** Runs Node in a project, as if no package manager had started it. */
export function node({ cwd }: Project, args: readonly string[], env: Record<string, string> = {}) {
  return spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8' });
}
