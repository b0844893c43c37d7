import { expect, test } from 'vitest';
import { dev } from '../../src/commands/dev.js';
import { developOn } from '../dev/support.js';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';
import { workOf } from './work.js';

test('dev and its redo resolve only the edited file, and keep a rename', async () => {
  const { project, commit, newest, expectInStep } = await developOn(sqlite);
  // The client is generated from all protos, so there is none here.
  project.write('hope-db.config.json', JSON.stringify({ url: JSON.parse(project.read('hope-db.config.json')).url }));
  const declare = (at: number, ...fields: string[]) =>
    project.write(`proto/t${at}.proto`, protoFile(entity(`T${at}`, 'wires: [IDENTIFIABLE]', ...fields)));
  const options = { cwd: project.cwd, env: { HOPE_DB_CACHE: createProject().cwd } };
  for (let at = 0; at < 20; at++) declare(at, field('string title = 1'));
  await dev({ ...options, name: 'init' });
  commit();
  await dev(options);

  declare(3, field('string heading = 1'));
  expect(await workOf(() => dev({ ...options, name: 'edit' }))).toMatchObject({ resolved: 1 });
  declare(4, field('string title = 1'), field('int32 pages = 2'));
  expect(await workOf(() => dev({ ...options, redo: true }))).toMatchObject({ resolved: 2 });

  expect(project.changelog()).toHaveLength(2);
  expect(project.read(newest())).toMatch(/renameColumn[\s\S]*HEADING[\s\S]*PAGES/);
  await expectInStep();
});
