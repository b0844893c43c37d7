import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { generateClient } from '../codegen/client.js';
import { compareOutput, writeOutput } from '../codegen/output.js';
import { patternWarnings } from '../codegen/patterns.js';
import { WatchedFiles } from '../codegen/watched-files.js';
import { type Diagnostic, HopeDbError, UsageError } from '../errors.js';
import { activeWarnings } from '../lint/active-warnings.js';
import { configFileName, loadConfig, type ProjectOptions } from '../project/config.js';
import { withExcerpts } from '../project/excerpts.js';
import { diskFiles, displayPath, type Files } from '../project/files.js';
import { loadModel } from '../project/load-model.js';

export interface GenerateOptions extends ProjectOptions {
  /** The folder for the client. By default, the config's `out`. */
  readonly out?: string;
  /** Only reports what would change. */
  readonly check?: boolean;
}

export interface GenerateResult {
  readonly entities: number;
  /** Paths of the files that were written, or would be. */
  readonly changed: readonly string[];
  /** Paths of the files of an earlier run that were removed, or would be. */
  readonly removed: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

const pollMilliseconds = 300;

/** Writes types and repositories for the protos. */
export async function generate(options: GenerateOptions = {}): Promise<GenerateResult> {
  return generateFrom(options, diskFiles);
}

/** Generates now and after each change, until `signal` aborts. An error in the protos is yielded, and writes nothing. */
export async function* watchGenerate(
  options: GenerateOptions,
  signal?: AbortSignal,
): AsyncIterable<GenerateResult | HopeDbError> {
  while (!signal?.aborted) {
    const files = new WatchedFiles();
    try {
      yield generateFrom(options, files);
    } catch (error) {
      if (!(error instanceof HopeDbError) || error instanceof UsageError) throw error;
      yield error;
    }
    while (!signal?.aborted && !files.changed) await sleep(pollMilliseconds);
  }
}

function generateFrom(options: GenerateOptions, files: Files): GenerateResult {
  const config = loadConfig(options, files);
  const out = options.out ?? config.out;
  if (!out) {
    throw new UsageError('no folder is named for the client', {
      hint: `pass --out, or set "out" in ${configFileName}`,
    });
  }
  const model = loadModel(config, files);
  const client = generateClient(model, config);
  const folder = resolve(config.cwd, out);
  const differences = compareOutput(folder, client);
  if (!options.check) writeOutput(folder, client, differences);
  const shown = (name: string): string => displayPath(config.cwd, join(folder, name));
  return {
    entities: model.entities.length,
    changed: differences.changed.map(shown),
    removed: differences.removed.map(shown),
    warnings: [...activeWarnings(model, config), ...withExcerpts(patternWarnings(model), config, files)],
  };
}
