import type { Changelog, ChangelogFile } from '../changelog/changelog.js';
import { type Diagnostic, throwIfErrors } from '../errors.js';
import { type ExportFolder, sourceOf, stampText } from './folder.js';
import type { Format } from './format.js';
import { type ExportEngine, reasonOf, type UpAndDownPlans } from './migration.js';
import { planFile } from './plan.js';
import { SchemaCursor } from './schema-cursor.js';
import { exportsBehind } from './squashed.js';

interface Destination {
  readonly folder: ExportFolder;
  readonly format: Format;
  readonly engines: readonly ExportEngine[];
  /** For the stamp. */
  readonly target: string;
  readonly fresh?: boolean;
}

interface Additions {
  /** Texts by name. */
  readonly files: ReadonlyMap<string, string>;
  readonly warnings: readonly Diagnostic[];
}

/** What the folder lacks. A file that is there stays as it is, because some database may have run it. */
export function additionsTo({ folder, format, engines, target, fresh }: Destination, changelog: Changelog): Additions {
  const cursors = engines.map((engine) => ({ engine, cursor: new SchemaCursor() }));
  const { suffixes } = format;
  const listed: string[] = [];
  const files = new Map<string, string>();
  const warnings: Diagnostic[] = [];
  let firstNew: ChangelogFile | undefined;

  for (const file of changelog.files) {
    const stamp = { target, source: sourceOf(file) };
    const earlier = exportsBehind(file, { folder, suffixes, target, fresh });
    const names = earlier.length > 0 ? [] : suffixes.map((suffix) => file.name + suffix);
    listed.push(...earlier, ...names);
    const missing = names.filter((name) => !folder.holds(name, stamp));
    if (names.length === 0 || (missing.length === 0 && !firstNew)) {
      for (const { cursor } of cursors) cursor.pass(file);
      format.pass?.(file);
      continue;
    }

    const plans = cursors.map(({ engine, cursor }) => planFile(file, cursor, engine));
    const rendered = format.render(file, plans, stampText(stamp));
    const texts = new Map(names.map((name, at) => [name, rendered.texts[at] ?? '']));
    for (const name of missing) files.set(name, texts.get(name) ?? '');
    if (missing.length > 0) warnings.push(...problemsOf(file, plans), ...(rendered.warnings ?? []));
    else if (firstNew) {
      const differs = names.some((name) => folder.read(name) !== texts.get(name));
      warnings.push(outOfOrder(file, firstNew, differs));
    }
    if (missing.length === names.length) firstNew ??= file;
  }

  const index = format.index?.(listed, stampText({ target }));
  if (index && (!folder.holds(index.name, { target }) || folder.read(index.name) !== index.text)) {
    files.set(index.name, index.text);
  }
  return { files, warnings: [...warnings, ...strayFiles(folder, new Set(listed))] };
}

/** An engine that cannot apply a file gets a migration that says so, unless no engine can. */
function problemsOf(file: ChangelogFile, plans: readonly UpAndDownPlans[]): Diagnostic[] {
  const place = file.changeSets[0]?.place;
  const refusals = plans.flatMap(({ up }) => ('refusal' in up ? [up.refusal] : []));
  if (refusals.length === plans.length) throwIfErrors((refusals[0] ?? []).map((problem) => ({ place, ...problem })));

  const warnings = plans.flatMap(({ engine, up, down, warnings: skipped }): Diagnostic[] => {
    if ('refusal' in up) {
      return [
        { severity: 'warning', message: `${file.name} will fail on ${engine.dialect.title}: ${reasonOf(up)}`, place },
      ];
    }
    const irreversible = ('refusal' in down ? down.refusal : []).map(
      (problem): Diagnostic => ({
        place,
        ...problem,
        severity: 'warning',
        message: `undoing ${file.name} will fail: ${problem.message}`,
      }),
    );
    return [...skipped, ...irreversible];
  });
  return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
}

function outOfOrder(file: ChangelogFile, earlier: ChangelogFile, differs: boolean): Diagnostic {
  return {
    severity: 'warning',
    message: `${earlier.name} sorts before ${file.name}, which was exported without it${differs ? ' and would be planned differently now' : ''}`,
    hint: differs
      ? `if the export of ${file.name} has not run anywhere, delete it and export again`
      : 'your tool must allow migrations out of order on a database that has the later one',
  };
}

function strayFiles(folder: ExportFolder, wanted: ReadonlySet<string>): Diagnostic[] {
  return [...folder.names]
    .filter((name) => !wanted.has(name) && folder.stampOf(name)?.source)
    .map((name) => ({
      severity: 'warning',
      message: `${folder.shown(name)} is no part of this export`,
      hint: 'restore its changelog file, or delete it if it has not run anywhere',
    }));
}
