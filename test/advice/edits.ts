import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { createProject, type Project } from '../support/project.js';
import { advised } from './support.js';

// A row holds its input once, with the edit that the hint names marked in it.

export const change = (wrong: string, right: string): string => `«${wrong}→${right}»`;
export const add = (text: string): string => change('', text);
export const remove = (text: string): string => change(text, '');

const mark = /«(.*?)→(.*?)»/gs;
export const broken = (text: string): string => text.replace(mark, '$1');
export const mended = (text: string): string => text.replace(mark, '$2');

/** Texts by path. Either may have marks, and a file whose text is empty is not there. */
export type MarkedFiles = Readonly<Record<string, string>>;

function filesAs(form: (text: string) => string, files: MarkedFiles): [path: string, text: string][] {
  return Object.entries(files).flatMap(([path, text]) => (form(text) ? [[form(path), form(text)]] : []));
}

export function brokenProject(files: MarkedFiles): Project {
  return createProject(Object.fromEntries(filesAs(broken, files)));
}

export function mend(project: Project, files: MarkedFiles): void {
  for (const [path] of filesAs(broken, files)) rmSync(join(project.cwd, path));
  for (const [path, text] of filesAs(mended, files)) project.write(path, text);
}

/** The command line gives the hint. After the marked edits, to it and to the files, it succeeds and does not. */
export async function expectMended(project: Project, line: string, hint: string, files: MarkedFiles = {}) {
  const words = (text: string): string[] => text.split(' ').filter(Boolean);
  await advised(project, words(broken(line)), hint);
  mend(project, files);
  const { stdout, stderr } = await project.ok(...words(mended(line)));
  expect(stdout + stderr).not.toContain(hint);
}
