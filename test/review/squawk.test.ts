import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Report } from '../../src/review/report.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { slowTest } from '../support/slow.js';
import { lockCases } from './lock-cases.js';
import { branchFrom, record, reportOf, rulesIn } from './support.js';

const blocking = ['blocks-reads', 'blocks-writes'];
const anyLock = [...blocking, 'brief-lock'];

/** For each rule of squawk's, ours that answer it. None are needed for a rule that is not about locks. */
const answers: Record<string, readonly string[]> = {
  'require-concurrent-index-creation': blocking,
  'constraint-missing-not-valid': blocking,
  'adding-foreign-key-constraint': blocking,
  'disallowed-unique-constraint': blocking,
  'adding-serial-primary-key-field': blocking,
  'adding-field-with-default': blocking,
  // squawk cannot see when these take an instant. The test against the server shows when they do.
  'changing-column-type': anyLock,
  'adding-not-nullable-field': anyLock,
  'require-concurrent-index-deletion': anyLock,
  'require-lock-timeout': anyLock,
  'ban-drop-column': ['data-loss'],
  'ban-drop-constraint': [],
  'require-statement-timeout': [],
  'prefer-robust-stmts': [],
  'prefer-text-field': [],
};

slowTest('squawk finds no lock hazard in our PostgreSQL SQL that review does not report', async () => {
  const scripts = createProject();
  const reports = new Map<string, Report>();
  for (const [name, before, after] of lockCases) {
    const project = await branchFrom(before);
    await record(project, 'change', after);
    for (const online of [true, false]) {
      project.write('hope-db.config.json', JSON.stringify({ dialect: 'postgres', online }));
      const report = await reportOf(project);
      const file = `${name}, ${online ? 'online' : 'offline'}.sql`;
      reports.set(file, report);
      scripts.write(file, report.sql?.script ?? '');
    }
  }

  const squawk = join(repositoryRoot, 'node_modules/squawk-cli/js/bin/squawk');
  const { stdout } = spawnSync(process.execPath, [squawk, '--reporter=json', ...reports.keys()], {
    cwd: scripts.cwd,
    env: {},
    encoding: 'utf8',
  });
  const found: { file: string; line: number; rule_name: string; note: string | null }[] = JSON.parse(stdout);
  const unanswered = found.filter(({ file, line, rule_name, note }) => {
    // squawk also asks for a timeout where, by its own account, only other DDL would wait.
    if (rule_name === 'require-lock-timeout' && note?.endsWith('blocking: schema changes')) return false;
    // Outside a transaction it does not notice that an index is on a table that was just made.
    const script = scripts.read(file);
    const indexed = /^CREATE INDEX \S+ ON (\S+)/.exec(script.split('\n')[line] ?? '')?.[1];
    if (indexed && script.includes(`CREATE TABLE ${indexed} `)) return false;
    const [ours, report] = [answers[rule_name], reports.get(file)];
    return !ours || !report || (ours.length > 0 && !rulesIn(report).some((rule) => ours.includes(rule)));
  });
  expect(unanswered.map(({ file, rule_name }) => `${file}: ${rule_name}`)).toEqual([]);
  expect(found.map(({ rule_name }) => rule_name)).toContain('require-concurrent-index-creation');
});
