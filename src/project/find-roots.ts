import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { diskFiles, isSkipped } from './files.js';

const rootNames = new Set(['proto', 'protos', 'protobuf']);
/** Builds copy protos into these, and a copy would declare every table twice. */
const foreignFolders = new Set(['build', 'target', 'dist', 'out', 'bin', 'test', 'vendor']);
const maxDepth = 6;

/** The proto roots at or below a directory that declare entities, and those that they import from. */
export function findProtoRoots(directory: string): string[] {
  const roots = candidatesIn(directory, maxDepth).map((path) => ({ path, texts: textsIn(path) }));
  const withEntities = roots.filter(({ texts }) => texts.some((text) => text.includes('persistence.table')));
  const imports = withEntities
    .flatMap(({ texts }) => texts.flatMap((text) => [...text.matchAll(/^\s*import\s+(?:public\s+)?["'](.+?)["']/gm)]))
    .map(([, path = '']) => path);
  const elsewhere = [...new Set(imports)].filter(
    (file) => !withEntities.some(({ path }) => existsSync(join(path, file))),
  );
  return roots
    .filter((root) => withEntities.includes(root) || elsewhere.some((file) => existsSync(join(root.path, file))))
    .map(({ path }) => path);
}

function candidatesIn(directory: string, depth: number): string[] {
  const names = entriesOf(directory)
    .filter((entry) => entry.isDirectory() && !isSkipped(entry.name) && !foreignFolders.has(entry.name))
    .map((entry) => entry.name);
  return names.sort().flatMap((name) => {
    const path = join(directory, name);
    // A module may itself be called `proto`.
    if (rootNames.has(name) && !existsSync(join(path, 'src', 'main', 'proto'))) return [path];
    return depth > 1 ? candidatesIn(path, depth - 1) : [];
  });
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
