import { expect, test } from 'vitest';
import { type Engine, sqlite } from '../support/engines.js';
import { entity, protoFile } from '../support/proto.js';
import { brokenProject, type MarkedFiles, mend } from './edits.js';
import { advised } from './support.js';

export const item = (...fields: string[]): string => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);
export const shelf = (...fields: string[]): string => entity('Shelf', 'wires: [IDENTIFIABLE]', ...fields);
export const state = 'enum State { DRAFT = 0; PUBLISHED = 1; }';

export type ProtoRow = readonly [hint: string, declarations: string | readonly string[], otherFiles?: MarkedFiles];

/** `check` gives each row's hint. After the marked edit it does not, and the engine builds the tables. */
export function testProtoRows(rows: readonly ProtoRow[], engine: Engine = sqlite): void {
  const check = ['check', '--all', '--dialect', engine.name];
  for (const [hint, declarations, otherFiles] of rows) {
    test.skipIf(!engine.available)(`${hint} (${engine.name})`, async () => {
      const files = { 'proto/app.proto': protoFile(...[declarations].flat()), ...otherFiles };
      const project = brokenProject(files);
      await advised(project, check, hint);
      mend(project, files);
      await project.ok('diff', '--write', 'init');
      expect((await project.ok(...check)).stderr).not.toContain(hint);
      await project.ok('migrate', '--url', engine === sqlite ? 'sqlite:app.db' : (await engine.createDatabase()).url);
    });
  }
}
