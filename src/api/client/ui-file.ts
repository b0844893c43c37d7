import { basename, dirname, join, resolve } from 'node:path';
import { HopeDbError, throwIfErrors } from '../../errors.js';
import type { Config } from '../../project/config.js';
import { decodeText } from '../../project/decode.js';
import { displayPath, type Files } from '../../project/files.js';
import { JsonFile, type ReadSetting, readSettings, text } from '../../project/json-file.js';
import { didYouMean } from '../../suggest.js';

/** Folders are absolute. */
export interface UiSettings {
  readonly apiDir: string;
  readonly langDir: string;
  readonly typesDir: string;
  readonly firstLanguage: string;
  readonly secondLanguage: string;
  readonly authSplit: string;
}

type Written = Partial<UiSettings & { projectDir: string; uiModuleDir: string }>;

const defaults = { firstLanguage: 'zh-CN', secondLanguage: 'en-US', authSplit: ':' };
const foldersInOut = { apiDir: 'client', langDir: 'locales', typesDir: 'types' };
const foldersInApp = {
  apiDir: 'packages/service/src',
  langDir: 'packages/common/locales/src/langs',
  typesDir: 'src/types',
};

/** It names a folder, so it may be nothing but a language tag. */
const language: ReadSetting<string> = ({ name, value }, json) =>
  typeof value.value === 'string' && /^[a-z]{2,8}(?:[-_][a-z\d]{1,8})*$/i.test(value.value)
    ? value.value
    : json.report(value, `"${name}" must be a language, such as "en-US"`);

const readers = {
  projectDir: text,
  uiModuleDir: text,
  apiDir: text,
  langDir: text,
  typesDir: text,
  firstLanguage: language,
  secondLanguage: language,
  authSplit: text,
};

/** What the project's ui.json says. Unless it says where the app is, the folders are under `out`. */
export function readUiSettings(out: string, config: Config, files: Files): UiSettings {
  const [found, other] = [...placesOf(config)].flatMap(([path, module]) => {
    const bytes = files.read(path);
    return bytes ? [{ module, bytes, file: displayPath(config.cwd, path) }] : [];
  });
  if (found && other)
    throw new HopeDbError(`both ${found.file} and ${other.file} describe the front end`, { hint: 'keep one of them' });

  const written = found
    ? readUiFile(new JsonFile(found.file, decodeText(found.bytes, found.file, config.encoding)))
    : {};
  const app = written.projectDir ?? written.uiModuleDir;
  const base = found && app ? resolve(found.module, app) : out;
  const settings = { ...defaults, ...(app ? foldersInApp : foldersInOut), ...written };
  return {
    ...settings,
    apiDir: join(base, settings.apiDir),
    langDir: join(base, settings.langDir),
    typesDir: join(base, settings.typesDir),
  };
}

/** Where a ui.json may be, each with the folder that its `projectDir` starts from. */
function placesOf({ cwd, proto }: Config): Map<string, string> {
  const parents = proto.map((root) => dirname(root));
  // ApiHug keeps it beside build.gradle, in a module whose protos are in src/main/proto.
  const modules = parents.map((parent) =>
    basename(parent) === 'main' && basename(dirname(parent)) === 'src' ? join(parent, '..', '..') : parent,
  );
  return new Map([
    ...[cwd, ...modules].map((module) => [join(module, 'ui.json'), module] as const),
    ...parents.map((parent) => [join(parent, 'resources', 'ui.json'), parent] as const),
  ]);
}

function readUiFile(json: JsonFile): Written {
  // Other keys are ApiHug's and are ignored, unless one looks like a misspelling of ours.
  const written: Written = readSettings(json.properties, readers, json, didYouMean);
  const { firstLanguage, secondLanguage } = { ...defaults, ...written };
  const last = json.properties.findLast(({ name }) => name === 'firstLanguage' || name === 'secondLanguage');
  if (last && firstLanguage.toLowerCase() === secondLanguage.toLowerCase())
    json.report(
      last.value,
      `both languages are ${secondLanguage}`,
      'set "firstLanguage" and "secondLanguage" to two languages',
    );
  throwIfErrors(json.errors);
  return written;
}
