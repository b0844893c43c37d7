import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readFast } from '../../src/changelog/yaml/fast-reader.js';
import { YamlFile } from '../../src/changelog/yaml/tree.js';
import { createProject, repositoryRoot } from '../support/project.js';

/** The comment sends the text to js-yaml, and moves nothing. */
function byLibrary(text: string) {
  const commented = `${text}# end\n`;
  expect(readFast(commented)).toBeUndefined();
  return new YamlFile({ name: 'a', path: 'a.yaml', text: commented }).root;
}

const sample = `parents: []
log:
  - set:
      id: 2040_init
      remarks: Plain, with 灯 (and more)
      columns:
        - {name: ID, type: 'DECIMAL(12,2)', remarks: 'It''s #1', field: {a: null, b: [x y, '']}}
        - plain
        - [A, B]
      key: {}
  - other: 1
    more: 'null'
`;

test("a schema's changelog is read without js-yaml, and as js-yaml reads it", async () => {
  const project = createProject();
  cpSync(join(repositoryRoot, 'fixtures/shop/proto'), join(project.cwd, 'proto'), { recursive: true });
  await project.ok('diff', '--write', 'init');
  const written = project.read(String(project.changelog()[0]));
  // The changesets after the first hold hand-written SQL.
  const schema = written.split(/(?=^ {2}- changeSet:)/m, 2).join('');
  for (const text of [sample, schema]) expect(readFast(text)).toEqual(byLibrary(text));
});

test('whatever is typed into a file, it is read as js-yaml reads it or not at all', () => {
  const pieces = [
    ...'()+;<=$^/',
    ...' \n\t\r:,-#\'"{}[]&*!|>?%@`\\~.a1灯😀\u0085\u00a0\u2028\ufeff\uffff\x7f',
    '',
    '  ',
    '- ',
    ': ',
    ', ',
  ];
  const edit = fc.tuple(fc.nat(sample.length), fc.nat(3), fc.constantFrom(...pieces, 'null', '\n  ', 'k: ', '---\n'));
  let accepted = 0;
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = edits.reduce((old, [at, cut, piece]) => old.slice(0, at) + piece + old.slice(at + cut), sample);
      const root = readFast(text);
      if (!root) return;
      accepted++;
      expect(root).toEqual(byLibrary(text));
    }),
    { seed: 1, numRuns: 20_000 },
  );
  expect(accepted).toBeGreaterThan(500);
});
