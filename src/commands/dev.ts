import { databaseOf } from '../migrate/database.js';
import { loadConfig } from '../project/config.js';
import { addFile } from './dev/add.js';
import type { DevOptions, DevResult } from './dev/options.js';
import { generate } from './generate.js';

export type { DevOptions, DevResult };

/** Writes the protos' changes as a changelog file, migrates, and generates the client if the config has `out`. */
export async function dev(options: DevOptions = {}): Promise<DevResult> {
  const config = loadConfig(options);
  // Without a database, nothing is to be written either.
  databaseOf(options, config);
  const result = await addFile(options, config);
  const client = config.out === undefined ? undefined : await generate(options);
  const warnings = [...result.warnings, ...(client?.warnings ?? [])];
  return {
    ...result,
    generated: client && [...client.changed, ...client.removed],
    // Each step warns of the same protos and the same URL.
    warnings: [...new Map(warnings.map((warning) => [JSON.stringify(warning), warning])).values()],
  };
}
