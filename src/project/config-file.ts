import { dialectNames } from '../../dialects/api/dialect.js';
import { type Place, throwIfErrors } from '../errors.js';
import { isLedgerName, ledgerNameHint } from '../model/ledger-names.js';
import { collationHint, isCollationName, type ModelSettings } from '../model/settings.js';
import { suggestOrList } from '../suggest.js';
import { decodeText, isKnownEncoding } from './decode.js';
import {
  flag,
  JsonFile,
  oneOf,
  type ReadSetting,
  readSettings,
  type SettingReaders,
  section,
  text,
} from './json-file.js';
import { persistenceReaders } from './wire-file.js';

const lintLevels = ['off', 'warning', 'error'] as const;
export type LintLevel = (typeof lintLevels)[number];

/** By rule id. Lint knows which ids there are, and refuses another at its place. */
export type LintLevels = ReadonlyMap<string, { readonly level: LintLevel; readonly place: Place }>;

type ConfigFile = {
  readonly [Name in Exclude<keyof typeof configReaders, 'persistence'>]?: ReturnType<(typeof configReaders)[Name]>;
};

export function readConfigFile(bytes: Uint8Array, file: string, encoding: string | undefined): ConfigFile {
  const json = new JsonFile(file, decodeText(bytes, file, encoding ?? ownEncoding(bytes)));
  const { persistence, ...config } = readSettings(json.properties, configReaders, json, suggestOrList);
  for (const { name, key } of json.properties) {
    if (persistence && Object.hasOwn(persistence, name)) json.report(key, `"${name}" is also set under "persistence"`);
  }
  throwIfErrors(json.errors);
  return { ...config, ...persistence };
}

/** The config may itself be in the encoding that it names, so the setting is looked for in its bytes, as ASCII. */
function ownEncoding(bytes: Uint8Array): string | undefined {
  const label = /"encoding"\s*:\s*"([^"]+)"/.exec(Buffer.from(bytes).toString('latin1').replaceAll('\0', ''))?.[1];
  return label !== undefined && isKnownEncoding(label) ? label : undefined;
}

const directories: ReadSetting<readonly string[]> = (property, json) => {
  const values = property.value.type === 'array' ? (property.value.children ?? []) : [property.value];
  if (values.length === 0) return json.report(property.value, `"${property.name}" must name at least one directory`);
  return values.flatMap((value) => text({ ...property, value }, json) ?? []);
};

const encoding: ReadSetting<string> = (property, json) => {
  const label = text(property, json);
  if (label === undefined || isKnownEncoding(label)) return label;
  const common = ['utf-8', 'gbk', 'gb18030', 'big5', 'shift_jis', 'euc-kr', 'windows-1252', 'utf-16le'];
  return json.report(property.value, `unknown encoding "${label}"`, suggestOrList(label, common));
};

const collation: ReadSetting<string> = (property, json) => {
  const name = text(property, json);
  if (name === undefined || isCollationName(name)) return name;
  return json.report(property.value, `"${name}" is not the name of a collation`, collationHint);
};

const ledger: ReadSetting<string> = (property, json) => {
  const name = text(property, json);
  if (name === undefined || isLedgerName(name)) return name;
  return json.report(property.value, `"${name}" cannot be the name of a ledger`, ledgerNameHint);
};

const lint: ReadSetting<LintLevels> = ({ value }, json) =>
  new Map(
    json.propertiesOf(value, '"lint"').flatMap((rule) => {
      const level = oneOf(lintLevels)(rule, json);
      return level ? [[rule.name, { level, place: json.placeOf(rule.key) }]] : [];
    }),
  );

const milliseconds: ReadSetting<number> = ({ name, value }, json) =>
  Number.isInteger(value.value) && value.value > 0 && value.value < 2 ** 31
    ? Number(value.value)
    : json.report(value, `"${name}" must be a whole number of milliseconds, from 1 to ${2 ** 31 - 1}`);

const megabytes: ReadSetting<number> = ({ name, value }, json) =>
  Number.isInteger(value.value) && value.value >= 0
    ? Number(value.value)
    : json.report(value, `"${name}" must be a whole number of megabytes, 0 or more`);

export const configReaders = {
  $schema: text,
  proto: directories,
  migrations: text,
  ledger,
  out: text,
  url: text,
  dialect: oneOf(dialectNames),
  encoding,
  ...persistenceReaders,
  persistence: section(persistenceReaders, suggestOrList),
  uniqueAmongLive: flag,
  rowLevelSecurity: flag,
  distribute: flag,
  collation,
  lint,
  lockTimeout: milliseconds,
  online: flag,
  largeTable: megabytes,
  int64: oneOf(['bigint', 'string'] as const),
} satisfies SettingReaders<ModelSettings> & Record<string, ReadSetting<unknown>>;
