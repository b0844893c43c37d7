import { resolve } from 'node:path';
import { dialectNames } from '../../dialects/api/dialect.js';
import { loadDialect, loadExportSupport } from '../../dialects/registry.js';
import { ignoredFiles } from '../changelog/list.js';
import { readChangelog } from '../changelog/read.js';
import { type Diagnostic, HopeDbError, UsageError } from '../errors.js';
import { additionsTo } from '../export/exporter.js';
import { ExportFolder } from '../export/folder.js';
import { type ExportFormat, exportFormats, type Format } from '../export/format.js';
import type { ExportEngine } from '../export/migration.js';
import { moduleFormat } from '../export/modules.js';
import { sqlFormat } from '../export/sql.js';
import { withoutUnwritten } from '../export/unwritten.js';
import { loadConfig, type ProjectOptions, requireDialect } from '../project/config.js';
import { displayPath } from '../project/files.js';

export interface ExportOptions extends ProjectOptions {
  readonly format: ExportFormat;
  /** The folder for the files. */
  readonly out: string;
  /** Starts the folder from a squashed file. No database that ran an export of the old files can go on with it. */
  readonly fresh?: boolean;
}

export interface ExportResult {
  /** Paths of the files that were written. */
  readonly written: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/**
 * Writes the changelog for another tool, adding to an earlier export. `sql` is for one engine. The other formats are
 * for all, unless `dialect` is given.
 */
export async function exportChangelog(options: ExportOptions): Promise<ExportResult> {
  if (!exportFormats.includes(options.format)) {
    throw new UsageError(`unknown format "${options.format}"`, { hint: `choose from ${exportFormats.join(', ')}` });
  }
  if (!options.out) throw new UsageError('no folder is named for the export', { hint: 'pass --out' });
  const config = loadConfig(options);
  const only = options.format === 'sql' || options.dialect ? requireDialect(config) : undefined;
  const changelog = readChangelog(config);
  if (changelog.files.length === 0) {
    throw new HopeDbError(`there is no changelog in ${displayPath(config.cwd, config.migrations)}`, {
      hint: 'start one with "hope-db diff --write init", or name it with --migrations',
    });
  }

  const engines = await Promise.all(
    (only ? [only] : dialectNames).map(
      async (name): Promise<ExportEngine> => ({
        dialect: await loadDialect(name),
        exportSupport: await loadExportSupport(name),
      }),
    ),
  );
  const ignored = ignoredFiles(config);
  const folder = new ExportFolder(resolve(config.cwd, options.out), config.cwd);
  const format = await loadFormat(options.format, engines, only === undefined);
  const target = only ? `${options.format} on ${only}` : options.format;
  const ready = withoutUnwritten(changelog, folder);
  const { files, warnings } = additionsTo({ folder, format, engines, target, fresh: options.fresh }, ready.changelog);
  folder.write(files);
  return {
    written: [...files.keys()].map((name) => folder.shown(name)),
    warnings: [...ignored, ...ready.warnings, ...warnings],
  };
}

async function loadFormat(
  name: ExportFormat,
  engines: readonly ExportEngine[],
  forAllEngines: boolean,
): Promise<Format> {
  switch (name) {
    case 'liquibase':
      return (await import('../export/liquibase/index.js')).liquibaseFormat(engines, forAllEngines);
    case 'sql':
      return sqlFormat();
    case 'knex':
    case 'kysely':
      return moduleFormat(name);
  }
}
