import { chmodSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sarif } from '../../src/review/formats/sarif.js';
import { field } from '../support/proto.js';
import { a, branchFrom, item, itemWith, record, reportOf } from './support.js';

test('git is never taken from the working directory', async () => {
  const project = await branchFrom([item(a())]);
  project.write('git', '#!/bin/sh\n: > ran\n');
  chmodSync(join(project.cwd, 'git'), 0o755);
  // These entries make any system look where Windows always does.
  vi.stubEnv('PATH', ['.', '', process.env.PATH].join(delimiter));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await reportOf(project, 'sqlite')).verdict).toBe('unchanged');
  expect(existsSync(join(project.cwd, 'ran'))).toBe(false);
});

test('each SARIF rule has the texts that GitHub requires', async () => {
  const project = await branchFrom([item(a())]);
  await record(project, 'change', [itemWith('wires: [NONE]', field('bool b = 2'))]);
  const text = { text: expect.stringMatching(/\w+ \w+/) };
  const texts = { shortDescription: text, fullDescription: text, help: text };
  const rules = expect.arrayContaining([
    { id: 'data-loss', ...texts, help: { text: expect.stringContaining('Take a backup') } },
    { id: 'no-primary-key', ...texts },
  ]);
  expect(sarif(await reportOf(project, 'sqlite'))).toMatchObject({ runs: [{ tool: { driver: { rules } } }] });
});

const keyed = (ofA: string, ofB: string) =>
  itemWith('wires: [NONE]', a(`nullable: false ${ofA}`), field('int32 b = 2', `nullable: false ${ofB}`));

test.each([
  ['is dropped', keyed('', ''), ['ITEM loses its primary key (A)']],
  ['moves', keyed('', 'id: true'), ['ITEM (A) is no longer unique']],
  ['is widened', keyed('id: true', 'id: true'), ['ITEM (A) is no longer unique']],
  ['moves, and leaves a unique key', keyed('unique: true', 'id: true'), []],
])('the hazards of a primary key that %s', async (_, after, messages) => {
  const project = await branchFrom([keyed('id: true', '')]);
  await record(project, 'change', [after]);
  const { findings } = await reportOf(project, 'postgres');
  expect(findings.filter(({ rule }) => rule === 'guard-removed').map(({ message }) => message)).toEqual(messages);
});
