import { readFileSync } from 'node:fs';
import type { ChangelogFile } from '../changelog/changelog.js';
import type { Diagnostic } from '../errors.js';
import { templatePath } from '../project/templates.js';
import type { UpAndDownPlans } from './migration.js';

export const exportFormats = ['liquibase', 'sql', 'knex', 'kysely'] as const;
export type ExportFormat = (typeof exportFormats)[number];

/** Writes for one tool. It is shown every changelog file once, in order, through `render` or `pass`. */
export interface Format {
  /** Each changelog file gives one file for each of these, named like it. */
  readonly suffixes: readonly string[];
  /** One text for each suffix. Each starts with a comment that holds `stamp`. */
  render(file: ChangelogFile, plans: readonly UpAndDownPlans[], stamp: string): Rendered;
  pass?(file: ChangelogFile): void;
  /** A file that lists the others, and so is written anew. */
  index?(names: readonly string[], stamp: string): { readonly name: string; readonly text: string };
}

export interface Rendered {
  readonly texts: readonly string[];
  readonly warnings?: readonly Diagnostic[];
}

/** Reads a file of `migrations-template/export`, and gives the function that fills in its `{{slots}}`. */
export function template(name: string): (slots: Readonly<Record<string, string>>) => string {
  const text = readFileSync(templatePath(`export/${name}`), 'utf8');
  return (slots) => text.replace(/\{\{(\w+)\}\}/g, (slot, key: string) => slots[key] ?? slot);
}
