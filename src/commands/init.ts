import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { type Config, configFileName, loadConfig, type ProjectOptions } from '../project/config.js';
import { diskFiles, displayPath } from '../project/files.js';
import { findProtoRoots } from '../project/find-roots.js';
import { templatePath } from '../project/templates.js';

export interface InitOptions extends ProjectOptions {
  /** Also place the option definitions: in this folder, or with `true` in the first proto root. */
  readonly definitions?: boolean | string;
}

/** Paths are relative to the working directory. */
export interface InitResult {
  readonly created: readonly string[];
  /** Files that were there already and are untouched. */
  readonly kept: readonly string[];
  /** The proto roots that had files before. Empty when the example was written instead. */
  readonly found: readonly string[];
}

type NewFile = readonly [path: string, content: string | Uint8Array];

/** Writes a config, a CI workflow and, where there are no protos yet, an example entity. Overwrites nothing. */
export async function init(options: InitOptions = {}): Promise<InitResult> {
  const config = loadConfig(options);
  const { cwd } = config;
  const isChosen = [options.proto ?? []].flat().length > 0 || existsSync(join(cwd, configFileName));
  const discovered = isChosen ? [] : findProtoRoots(cwd);
  const roots = discovered.length > 0 ? discovered : config.proto;
  const [firstRoot = cwd] = roots;
  const found = roots.filter((root) => diskFiles.list(root, '.proto')?.length);

  const files: NewFile[] = [[join(cwd, configFileName), configText(config, roots)]];
  if (found.length === 0) files.push(...template('example.proto', join(firstRoot, 'app', 'domain', 'note.proto')));
  files.push(...template('github-workflow.yml', join(cwd, '.github', 'workflows', 'hope-db.yml')));
  if (options.definitions)
    files.push(...definitions(options.definitions === true ? firstRoot : resolve(cwd, options.definitions)));

  const created: string[] = [];
  const kept: string[] = [];
  for (const file of files) (createIfAbsent(file) ? created : kept).push(displayPath(cwd, file[0]));
  return { created, kept, found: found.map((root) => displayPath(cwd, root)) };
}

/** The URL is left out: it may hold a password, and this file is committed. */
function configText({ cwd, migrations, dialect, encoding }: Config, roots: readonly string[]): string {
  const portable = (path: string): string => relative(cwd, path).replaceAll(sep, '/') || '.';
  const settings = {
    $schema: './node_modules/hope-db/migrations-template/config.schema.json',
    proto: roots.map(portable),
    migrations: portable(migrations),
    out: 'src/generated',
    dialect,
    encoding,
  };
  return `${JSON.stringify(settings, null, 2)}\n`;
}

function template(name: string, destination: string): NewFile[] {
  const content = diskFiles.read(templatePath(name));
  return content ? [[destination, content]] : [];
}

function definitions(destination: string): NewFile[] {
  const source = templatePath('definitions');
  const paths = diskFiles.list(source, '.proto') ?? [];
  return paths.sort().map((path) => [join(destination, relative(source, path)), readFileSync(path)]);
}

function createIfAbsent([path, content]: NewFile): boolean {
  if (lstatSync(path, { throwIfNoEntry: false })) return false;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content, { flag: 'wx' });
  return true;
}
