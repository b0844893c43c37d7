import { join, resolve } from 'node:path';
import { clientFolders } from '../api/client/index.js';
import { documentFolder } from '../api/openapi/index.js';
import { readApi } from '../api/read/index.js';
import { compareOutput, writeOutput } from '../codegen/output.js';
import { type Diagnostic, UsageError } from '../errors.js';
import { loadConfig, type ProjectOptions } from '../project/config.js';
import { diskFiles, displayPath } from '../project/files.js';

export interface ApiOptions extends ProjectOptions {
  /** The folder for openapi.json, and for the client unless ui.json names others. */
  readonly out: string;
  /** Also writes the front end's TypeScript and texts. */
  readonly client?: boolean;
  /** Only reports what would change. */
  readonly check?: boolean;
}

export interface ApiResult {
  /** Paths of the files that were written, or would be. */
  readonly changed: readonly string[];
  /** Paths of the files of an earlier run that were removed, or would be. */
  readonly removed: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Writes the OpenAPI document of the protos' services, and a client for them. */
export async function api(options: ApiOptions): Promise<ApiResult> {
  if (!options.out) throw new UsageError('no folder is named for openapi.json', { hint: 'pass --out DIR' });
  const config = loadConfig(options);
  const { api: contract, warnings } = readApi(config, diskFiles);
  const out = resolve(config.cwd, options.out);
  const folders = [
    documentFolder(contract, out),
    ...(options.client ? clientFolders(contract, out, config, diskFiles) : []),
  ];
  // A refusal in any folder comes before the first write.
  const compared = folders.map((folder) => ({ ...folder, ...compareOutput(folder.path, folder.files, folder) }));
  if (!options.check) for (const folder of compared) writeOutput(folder.path, folder.files, folder);
  const shown = (list: 'changed' | 'removed'): string[] =>
    compared.flatMap((folder) => folder[list].map((name) => displayPath(config.cwd, join(folder.path, name))));
  return { changed: shown('changed'), removed: shown('removed'), warnings };
}
