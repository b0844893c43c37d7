import { execFileSync } from 'node:child_process';
import type { Engine } from '../support/engines.js';
import { createProject } from '../support/project.js';

/** A project in a git repository, whose config names a new database and a folder for the client. */
export async function developOn(engine: Engine) {
  const db = await engine.createDatabase();
  const project = createProject({ 'hope-db.config.json': JSON.stringify({ url: db.url, out: 'client' }) });
  const git = (...args: string[]) =>
    execFileSync(
      'git',
      ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', ...args],
      {
        cwd: project.cwd,
        stdio: 'pipe',
      },
    );
  git('init', '--quiet');
  return {
    db,
    project,
    git,
    commit() {
      git('add', '--all');
      git('commit', '--quiet', '--message', 'Work');
    },
    newest: () => project.changelog().at(-1) ?? '',
    /** The protos, the changelog, the client, the ledger and the tables all agree. */
    async expectInStep() {
      await project.ok('check');
      await project.ok('drift');
      const { stdout, stderr } = await project.ok('migrate');
      if (!stdout.startsWith('Nothing to do') || stderr) throw new Error(stdout + stderr);
    },
  };
}
