import { join } from 'node:path';
import { HopeDbError, throwIfErrors } from '../errors.js';
import { defaultSettings, identityTypes, type ModelSettings, nameCases, nameFormats } from '../model/settings.js';
import { didYouMean } from '../suggest.js';
import { decodeText } from './decode.js';
import { displayPath, type Files } from './files.js';
import { JsonFile, oneOf, readSettings, type SettingReaders, section } from './json-file.js';

/** A mistake in these stops no database command. */
const apiKeys = ['name', 'apiRoot', 'authority', 'api'];
const persistenceKeys = ['identifyType', 'tenantType', 'format', 'upper'] as const;
type Persistence = Pick<ModelSettings, (typeof persistenceKeys)[number]>;

export const persistenceReaders: SettingReaders<Persistence> = {
  identifyType: oneOf(identityTypes),
  tenantType: oneOf(identityTypes),
  format: oneOf(nameFormats),
  upper: oneOf(nameCases),
};

interface Project {
  readonly cwd: string;
  readonly proto: readonly string[];
  readonly encoding?: string;
}

/** The hope-wire.json beside each proto root that has one. */
export function wireFiles(
  project: Project,
  files: Files,
  skipped?: readonly string[],
): { root: string; file: string; json: JsonFile }[] {
  return project.proto.flatMap((root) => {
    const path = join(root, '..', 'resources', 'hope-wire.json');
    const bytes = files.read(path);
    if (!bytes) return [];
    const file = displayPath(project.cwd, path);
    return { root, file, json: new JsonFile(file, decodeText(bytes, file, project.encoding), skipped) };
  });
}

/** What the hope-wire.json beside each proto root says. They must agree wherever `overrides` is silent. */
export function readWireSettings(
  project: Project,
  overrides: Partial<Persistence>,
  files: Files,
): Partial<Persistence> {
  const [first, ...others] = wireFiles(project, files, apiKeys).map(({ file, json }) => ({
    file,
    settings: { ...defaultSettings, ...readWireFile(json), ...overrides },
  }));
  if (!first) return {};

  for (const other of others) {
    const key = persistenceKeys.find((key) => other.settings[key] !== first.settings[key]);
    if (key === undefined) continue;
    const conflict = `"${key}" is ${first.settings[key]} in ${first.file} but ${other.settings[key]} in ${other.file}`;
    throw new HopeDbError(conflict, { hint: `make them agree, or set "${key}" in hope-db.config.json` });
  }
  return first.settings;
}

function readWireFile(json: JsonFile): Partial<Persistence> {
  // Unknown keys are ApiHug's and are ignored, unless one looks like a misspelling of ours, which would rename columns.
  const readers = { persistence: section(persistenceReaders, didYouMean) };
  const { persistence } = readSettings(json.properties, readers, json, didYouMean);
  throwIfErrors(json.errors);
  return persistence ?? {};
}
