import { setTimeout as sleep } from 'node:timers/promises';
import { listChangelog } from '../changelog/list.js';
import { labelFor } from '../changelog/write.js';
import { WatchedFiles } from '../codegen/watched-files.js';
import { HopeDbError, UsageError, withoutRepeats } from '../errors.js';
import { databaseOf } from '../migrate/database.js';
import { type Config, loadConfig } from '../project/config.js';
import { protoSources } from '../project/load-model.js';
import { readSqlFiles } from '../project/sql-files.js';
import { addFile, onItsEngine } from './dev/add.js';
import { requireRepository } from './dev/committed.js';
import { readNewest, reasonToKeep } from './dev/newest.js';
import type { DevOptions, DevResult } from './dev/options.js';
import { redoFile } from './dev/redo.js';
import { refusalOnly } from './dev/rewrite.js';
import { generate } from './generate.js';

export type { DevOptions, DevResult };

const pollMilliseconds = 300;
/** An editor may empty a file before it fills it, and a checkout changes many files one by one. */
const quietMilliseconds = 150;

/** Writes the protos' changes as a changelog file, migrates, and generates the client if the config has `out`. */
export async function dev(options: DevOptions = {}): Promise<DevResult> {
  const config = configFor(options);
  if (!options.redo) return withClient(await addFile(options, config), options, config);

  if (options.name !== undefined) throw new UsageError('--redo keeps the name of the file, so it takes no NAME');
  const file = readNewest(onItsEngine(options, config));
  if (!file) throw new HopeDbError('there is no changelog file to redo', { hint: 'run "hope-db dev NAME"' });
  const refusal = reasonToKeep(file, config);
  if (refusal) throw refusal;
  return withClient(await redoFile(file, options, config), options, config);
}

/**
 * Redoes the newest file now and after each change to the protos, or starts a file where the newest must stay.
 * A refusal is yielded. Once `signal` aborts, it ends after the run that is under way.
 */
export async function* watchDev(options: DevOptions, signal: AbortSignal): AsyncIterable<DevResult | HopeDbError> {
  requireRepository(configFor(options).migrations);
  if (options.name !== undefined) labelFor(options.name);
  let current = options;
  let files = watchProject(options);
  while (!signal.aborted) {
    const before = newestText(options);
    yield await redoOrAdd(current).catch(refusalOnly);
    // The name and the choices are for one file, which keeps them from here on.
    if (newestText(options) !== before) {
      current = { ...options, name: undefined, renames: undefined, noRenames: undefined, fills: undefined };
    }
    while (!signal.aborted && !files.changed) await sleep(pollMilliseconds);
    while (!signal.aborted && files.changed) {
      files = watchProject(options);
      await sleep(quietMilliseconds);
    }
  }
}

async function redoOrAdd(options: DevOptions): Promise<DevResult> {
  const config = configFor(options);
  const file = options.name === undefined ? readNewest(onItsEngine(options, config)) : undefined;
  const result = file && !reasonToKeep(file, config) ? redoFile(file, options, config) : addFile(options, config);
  return withClient(await result, options, config);
}

/** Notes the files that the protos and the settings come from. Their mistakes are for the run to report. */
function watchProject(options: DevOptions): WatchedFiles {
  const files = new WatchedFiles();
  try {
    const config = loadConfig(options, files);
    protoSources(config, files);
    readSqlFiles(config, files);
  } catch (error) {
    refusalOnly(error);
  }
  return files;
}

function newestText(options: DevOptions): string | undefined {
  try {
    return listChangelog(loadConfig(options)).at(-1)?.text;
  } catch (error) {
    refusalOnly(error);
    return undefined;
  }
}

function configFor(options: DevOptions): Config {
  const config = loadConfig(options);
  // Without a database, nothing is to be written either.
  databaseOf(options, config);
  return config;
}

async function withClient(result: DevResult, options: DevOptions, { out }: Config): Promise<DevResult> {
  const client = out === undefined ? undefined : await generate(options);
  return {
    ...result,
    generated: client && [...client.changed, ...client.removed],
    warnings: withoutRepeats([...result.warnings, ...(client?.warnings ?? [])]),
  };
}
