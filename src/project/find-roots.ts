import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { bufModulesIn } from './buf.js';
import { diskFiles, isSkipped } from './files.js';

const rootNames = new Set(['proto', 'protos', 'protobuf']);
/** Builds copy protos into these, and a copy would declare every table twice. */
const foreignFolders = new Set(['build', 'target', 'dist', 'out', 'bin', 'test', 'vendor']);
const maxDepth = 6;

/** The proto roots at or below a directory that declare entities, and those that they import from. */
export function findProtoRoots(directory: string): string[] {
  const roots = candidatesIn(directory, maxDepth).map((root) => ({ ...root, texts: textsIn(root.path) }));
  const withEntities = roots.filter(({ texts }) => texts.some((text) => text.includes('persistence.table')));
  const imports = withEntities
    .flatMap(({ texts }) => texts.flatMap((text) => [...text.matchAll(/^\s*import\s+(?:public\s+)?["'](.+?)["']/gm)]))
    .map(([, path = '']) => path);
  const elsewhere = [...new Set(imports)].filter((file) => !withEntities.some((root) => holds(root, file)));
  return roots
    .filter((root) => withEntities.includes(root) || elsewhere.some((file) => holds(root, file)))
    .map(({ path }) => path);
}

interface Candidate {
  readonly path: string;
  /** The folder that imports start from, where that is above `path`. */
  readonly module?: string;
}

function holds({ path, module = path }: Candidate, imported: string): boolean {
  const file = join(module, imported);
  return isWithin(path, file) && existsSync(file);
}

function isWithin(folder: string, path: string): boolean {
  return `${path}${sep}`.startsWith(`${folder}${sep}`);
}

function candidatesIn(directory: string, depth: number): Candidate[] {
  const byName = foldersIn(directory).flatMap((path) => {
    // A module may itself be called `proto`.
    if (rootNames.has(basename(path)) && !existsSync(join(path, 'src', 'main', 'proto'))) return [{ path }];
    return depth > 1 ? candidatesIn(path, depth - 1) : [];
  });
  const ofBuf = bufModulesIn(directory).flatMap((module): Candidate[] => {
    if (module !== directory || !isMoreThanProtos(directory, depth === maxDepth)) return [{ path: module }];
    return foldersIn(directory)
      .filter((path) => !byName.some((known) => isWithin(path, known.path)))
      .map((path) => ({ path, module }));
  });
  return [...ofBuf, ...byName.filter(({ path }) => !ofBuf.some((known) => isWithin(known.path, path)))];
}

/** As a root, such a module would take in build output, so its folders are the roots instead. */
function isMoreThanProtos(module: string, isProject: boolean): boolean {
  const names = entriesOf(module).map(({ name }) => name);
  if (names.some((name) => name.endsWith('.proto'))) return false;
  return isProject || names.some((name) => name === 'src' || rootNames.has(name));
}

function foldersIn(directory: string): string[] {
  return entriesOf(directory)
    .filter((entry) => entry.isDirectory() && !isSkipped(entry.name) && !foreignFolders.has(entry.name))
    .map((entry) => join(directory, entry.name))
    .sort();
}

function entriesOf(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch {
    // A folder that cannot be read, such as a database container's volume, is skipped.
    return [];
  }
}

/** Only ASCII is looked for, and the project's encoding is not known yet. */
function textsIn(root: string): string[] {
  return (diskFiles.list(root, '.proto') ?? []).map((path) =>
    Buffer.from(diskFiles.read(path) ?? [])
      .toString('latin1')
      .replaceAll('\0', ''),
  );
}
