import { appendToChangelog } from '../../changelog/append.js';
import { labelFor } from '../../changelog/write.js';
import type { Description } from '../../diff/describe/describe.js';
import type { Fillable } from '../../diff/fills/requests.js';
import { type Config, configuredDialect } from '../../project/config.js';
import { displayPath } from '../../project/files.js';
import { compare, destructiveRefusal } from '../diff.js';
import { migrateWithAdvice } from './migrating.js';
import type { DevOptions, DevResult } from './options.js';

const longestSubject = 36;

/** Applies what is pending, and then the protos' changes as a new file. */
export async function addFile(options: DevOptions, config: Config): Promise<DevResult> {
  const given = options.name === undefined ? undefined : labelFor(options.name);
  const engine = onItsEngine(options, config);
  const { result, changelog, proposal } = await compare(engine, { ...options, write: 'dev', howToWrite });
  if (result.discards.length > 0 && !options.allowDestructive) throw destructiveRefusal(result.discards);

  // A file that fails must not get another on top of it, since only the newest can be redone.
  const earlier = await migrateWithAdvice(options, config);
  const warnings = [...result.warnings, ...earlier.warnings];
  if (proposal.segments.length === 0) return { ...result, rolledBack: [], applied: earlier.applied, warnings };

  const suggestion = changelog.files.length === 0 ? 'init' : suggestName(result.changes);
  const label = given ?? labelFor((await options.askName?.(suggestion)) ?? suggestion);
  const file = displayPath(config.cwd, appendToChangelog(config.migrations, changelog, label, proposal));
  const own = await migrateWithAdvice(options, config);
  const applied = [...earlier.applied, ...own.applied];
  return { ...result, file, rolledBack: [], applied, warnings: [...warnings, ...own.warnings] };
}

/** `diff` would say to delete the file, which must not be done once the database has it. */
export function howToWrite({ column, old }: Fillable): string {
  // The rows have the column's default by then, and the redo discards that.
  const hasValues = !old && column.default !== undefined;
  return `run "hope-db dev --redo${hasValues ? ' --allow-destructive' : ''}"`;
}

/** With the database's engine named, what it cannot build is refused before a file is written. */
export function onItsEngine({ database }: DevOptions, config: Config): Config {
  return database === undefined ? { ...config, dialect: configuredDialect(config) } : config;
}

/** Such as `add_review`, or `change_product_and_2_more`. */
function suggestName([first, ...others]: readonly Description[]): string {
  const words = (first?.subject?.name ?? 'schema').toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const subject = words
    .join('_')
    .slice(0, longestSubject)
    .replace(/\p{Cs}/gu, '');
  return `${first?.action}_${subject}${others.length > 0 ? `_and_${others.length}_more` : ''}`;
}
