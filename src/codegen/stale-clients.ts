import { type Dirent, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Diagnostic, HopeDbError } from '../errors.js';
import type { Model } from '../model/entity.js';
import { type Config, configFileName } from '../project/config.js';
import { displayPath, isSkipped } from '../project/files.js';
import { compareOutput } from './output.js';
import { banner } from './source.js';

/** The search goes breadth first, and gives up in a large tree. `out` is the sure way. */
const foldersSearched = 2000;

/**
 * An error if the client in `out` is not what `generate` would write, and a warning if there is none, as in a fresh
 * checkout of a project that ignores it. Without `out`, a warning for each stale one found.
 */
export async function staleClients(model: Model, config: Config): Promise<Diagnostic[]> {
  const { cwd, out } = config;
  const found = out === undefined ? findClients(cwd) : [];
  if (out === undefined && found.length === 0) return [];
  if (out !== undefined && !hasClient(out)) return [notGenerated(displayPath(cwd, out))];
  const { generateClient } = await import('./client.js');
  const severity = out === undefined ? 'warning' : 'error';
  try {
    const client = generateClient(model, config);
    const tables = tablesIn(client.get('definition.ts') ?? '');
    // One that shares no table with these protos was generated from others.
    const own = found.filter(({ text }) => [...tablesIn(text)].some((table) => tables.has(table)));
    return (out === undefined ? own.map(({ folder }) => folder) : [out]).flatMap((folder): Diagnostic[] => {
      const { changed, removed } = compareOutput(folder, client);
      if (changed.length + removed.length === 0) return [];
      const path = displayPath(cwd, folder);
      const hint =
        out === undefined
          ? `run "hope-db generate --out ${path}", and set "out" in ${configFileName} to make this an error`
          : 'run "hope-db generate"';
      const details = [`Files that differ: ${[...changed, ...removed].join(', ')}`];
      return [{ severity, message: `the generated client in ${path} is out of date`, details, hint }];
    });
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    return error.diagnostics.map((diagnostic) => ({ ...diagnostic, severity }));
  }
}

function hasClient(folder: string): boolean {
  const names = unlessUnreadable(() => readdirSync(folder)) ?? [];
  return names.some((name) => unlessUnreadable(() => readFileSync(join(folder, name), 'utf8'))?.startsWith(banner));
}

function notGenerated(path: string): Diagnostic {
  return { severity: 'warning', message: `there is no generated client in ${path}`, hint: 'run "hope-db generate"' };
}

function tablesIn(definition: string): Set<string> {
  return new Set(definition.match(/^ *table: .*,/gm));
}

/** It follows no link, and leaves out a folder that has a config of its own. */
function findClients(root: string): { folder: string; text: string }[] {
  const clients = [];
  const folders = [root];
  for (const folder of folders) {
    const entries = unlessUnreadable<Dirent[]>(() => readdirSync(folder, { withFileTypes: true })) ?? [];
    const has = (name: string): boolean => entries.some((entry) => entry.name === name && entry.isFile());
    if (folder !== root && has(configFileName)) continue;
    const path = join(folder, 'definition.ts');
    const text = has('definition.ts') ? unlessUnreadable(() => readFileSync(path, 'utf8')) : undefined;
    if (text?.startsWith(banner)) clients.push({ folder, text });
    for (const entry of entries) {
      const isSearched = entry.isDirectory() && !isSkipped(entry.name) && folders.length < foldersSearched;
      if (isSearched) folders.push(join(folder, entry.name));
    }
  }
  return clients;
}

function unlessUnreadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
