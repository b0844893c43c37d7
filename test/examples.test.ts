import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { typeErrors } from './codegen/typescript.js';
import { createProject, repositoryRoot } from './support/project.js';
import { slowTest } from './support/slow.js';

interface Example {
  readonly file: string;
  readonly line: number;
  /** The function or class that the doc comment is on. */
  readonly subject: string | undefined;
  /** Undefined if no fenced ts block follows the tag. */
  readonly code: string | undefined;
}

const source = join(repositoryRoot, 'src');
const entryPoints = {
  'hope-db': 'index.ts',
  'hope-db/runtime': 'runtime/index.ts',
  'hope-db/knex': 'knex.ts',
  'hope-db/testing': 'testing/index.ts',
};

/** What the runtime's examples may use without declaring it. */
const globals = `declare const db: import('./generated/index.js').Database;
declare const app: import('./generated/index.js').Client;`;

function examplesIn(file: string): Example[] {
  const text = readFileSync(join(source, file), 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(/^ *\/\*\*(.*?)\*\/\n([^\n]*)/gms)].flatMap(({ 1: comment = '', 2: next = '', index }) => {
    const [, ...tagged] = comment.replace(/^ *\* ?/gm, '').split('@example');
    return tagged.map((block) => ({
      file,
      line: text.slice(0, index).split('\n').length,
      subject: /^export (?:async )?(?:function|class|const) (\w+)/.exec(next)?.[1],
      code: /^\n```ts\n(.+?)\n```$/ms.exec(block)?.[1],
    }));
  });
}

const examples = readdirSync(source, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .flatMap(examplesIn);

slowTest('every example in a doc comment compiles', () => {
  expect(examples.filter(({ code }) => code === undefined)).toEqual([]);
  const project = createProject({ 'globals.d.ts': globals });
  for (const name of ['definition.ts', 'index.ts', 'types.ts']) {
    project.write(`generated/${name}`, readFileSync(join(repositoryRoot, 'test/runtime/generated', name), 'utf8'));
  }
  // tsc's messages then name the source file and the line of the doc comment.
  for (const [position, { file, line, code }] of examples.entries()) {
    project.write(`${position}-${file.replace(/[\\/]/g, '-')}-line-${line}.ts`, `${code}\nexport {};\n`);
  }
  const paths = Object.fromEntries(Object.entries(entryPoints).map(([name, file]) => [name, [join(source, file)]]));
  expect(typeErrors(project, [], { paths })).toBe('');
});

test.each(Object.entries(entryPoints))('every function and class of %s has an example', async (_, file) => {
  const exported = Object.entries(await import(join(source, file))).filter(([, value]) => typeof value === 'function');
  const documented = new Set(examples.map(({ subject }) => subject));
  expect(exported).not.toEqual([]);
  expect(exported.map(([name]) => name).filter((name) => !documented.has(name))).toEqual([]);
});
