import { readdirSync, renameSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { base, Faker } from '@faker-js/faker';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type DiffOptions, diff } from '../../src/commands/diff.js';
import { HopeDbError } from '../../src/errors.js';
import { createProject, type Project } from '../support/project.js';
import { editAtRandom } from './edits.js';
import { filesOf, type ProjectSpec, randomProject } from './random-project.js';
import { workOf } from './work.js';

const projects = Number(process.env.HOPE_DB_TEST_CACHE_PROJECTS ?? 4);
const steps = 40;
/** A file of this size is always worth a new cache. */
const padding = 'x'.repeat(40_000);

/** All that a user sees of a run. The file that it wrote is taken back. */
async function outcomeOf(project: Project, options: DiffOptions) {
  try {
    const result = await diff({ ...options, cwd: project.cwd });
    const written = result.file && { path: result.file, text: project.read(result.file) };
    if (written) rmSync(join(project.cwd, written.path));
    return { result: JSON.stringify(result, undefined, 1), written };
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    return { errors: error.diagnostics };
  }
}

/** Gives a function that makes the project's files those of a spec. */
function writerOf(project: Project): (spec: ProjectSpec) => number {
  let old: Record<string, string> = {};
  return (spec) => {
    const files = filesOf(spec);
    for (const path in old) if (!(path in files)) rmSync(join(project.cwd, path));
    for (const [path, text] of Object.entries(files)) if (old[path] !== text) project.write(path, text);
    old = files;
    return Object.keys(spec.types).length + new Set(spec.entities.map(({ file }) => file)).size;
  };
}

/** Gives a function that takes the edit back, if it may have broken the changelog. */
function editChangelog(project: Project, random: Faker): (() => void) | undefined {
  const paths = project.changelog();
  const [path, newest] = [random.helpers.arrayElement(paths), String(paths.at(-1))];
  const [text, inFolder] = [project.read(path), (file: string) => join(project.cwd, file)];
  const restore = (): void => project.write(path, text);
  const branch = newest.replace('.yaml', '_branch.yaml');
  const edits = [
    () => project.write(path, `${text}# ${padding}\n`),
    () => (paths.length > 1 ? rmSync(inFolder(newest)) : undefined),
    () => {
      project.write(path, text.replace(/VARCHAR\(\d+/, 'VARCHAR(7'));
      return restore;
    },
    () => {
      rmSync(inFolder(path));
      return restore;
    },
    () => {
      renameSync(inFolder(path), inFolder(branch));
      return () => renameSync(inFolder(branch), inFolder(path));
    },
    () => {
      project.write(branch, random.datatype.boolean() ? text : text.replace(/(id: \S+?)_edit/g, '$1_branch'));
      return () => rmSync(inFolder(branch));
    },
  ];
  return random.helpers.arrayElement(edits)() ?? undefined;
}

function randomOptions({ config, entities }: ProjectSpec, random: Faker): DiffOptions {
  const sometimes = <Value>(probability: number, value: Value) => random.helpers.maybe(() => value, { probability });
  const isConfirmed = random.datatype.boolean();
  return {
    write: sometimes(0.6, 'edit'),
    allowDestructive: sometimes(0.9, true),
    dialect: sometimes(0.5, config.dialect as string | undefined),
    noRenames: sometimes(0.03, [`${random.helpers.arrayElement(entities).name}.TITLE`]),
    confirmGuess: async () => isConfirmed,
  };
}

test.each(Array.from({ length: projects }, (_, seed) => seed))(
  'random project %i gives the same output, file and errors with and without the cache',
  async (seed) => {
    // The time is in the name of a written file.
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const random = new Faker({ locale: base, seed });
    const [project, folder] = [createProject(), createProject().cwd];
    const write = writerOf(project);
    let sound = randomProject(random, 20);
    write(sound);
    await project.ok('diff', '--write', 'init');
    project.write(String(project.changelog()[0]), `${project.read(String(project.changelog()[0]))}# ${padding}\n`);

    const story: string[] = [];
    let short = 0;
    for (let step = 0; step < steps; step++) {
      const spec = structuredClone(sound);
      do story.push(`${step}: ${editAtRandom(spec, random)}`);
      while (random.datatype.boolean(0.3));
      if (random.datatype.boolean(0.3)) spec.otherFiles['proto/padding.proto'] = `// ${step} ${padding}`;
      const files = write(spec);
      const restore = random.datatype.boolean(0.12) ? editChangelog(project, random) : undefined;
      if (random.datatype.boolean(0.03)) for (const name of readdirSync(folder)) truncateSync(join(folder, name), 999);

      const options = randomOptions(spec, random);
      const expected = await outcomeOf(project, { ...options, env: { HOPE_DB_CACHE: 'off' } });
      const { resolved } = await workOf(async () => {
        const outcome = await outcomeOf(project, { ...options, env: { HOPE_DB_CACHE: folder } });
        expect(outcome, story.join('\n')).toEqual(expected);
      });
      if (expected.result && resolved < files - 5) short++;

      if (restore) restore();
      else if (expected.written) project.write(expected.written.path, expected.written.text);
      // With `distribute`, every later run would resolve all files.
      if (expected.result && !spec.config.distribute) sound = spec;
    }
    expect(short).toBeGreaterThanOrEqual(steps / 5);
  },
);
