// What hope-wire.json says of the API. The database commands read none of these keys.
import { basename, resolve, sep } from 'node:path';
import type { Config } from '../../project/config.js';
import type { Files } from '../../project/files.js';
import { type ReadSetting, readSettings, type SettingReaders, section, text } from '../../project/json-file.js';
import { wireFiles } from '../../project/wire-file.js';
import type { Located } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import type { Api, ExternalDocs, Tag } from '../api.js';
import type { ApiReport } from './report.js';

export interface ApiSettings extends Pick<Api, 'info' | 'externalDocs' | 'tags'> {
  readonly authority?: { readonly enumClass?: Located; readonly codePrefix?: number };
  /** For the services of a proto file. */
  apiRootOf(file: string): Located | undefined;
}

/** Unlike `text`, it may be empty, which is as good as unset, or have several lines. */
const prose: ReadSetting<string> = ({ name, value }, json) =>
  typeof value.value === 'string' ? value.value || undefined : json.report(value, `"${name}" must be a string`);

const locatedProse: ReadSetting<Located> = (property, json) => {
  const value = prose(property, json)?.trim();
  return value ? { value, place: json.placeOf(property.value) } : undefined;
};

const wholeNumber: ReadSetting<number> = ({ name, value }, json) =>
  Number.isSafeInteger(value.value) ? Number(value.value) : json.report(value, `"${name}" must be a whole number`);

/** A section that means nothing without `key`. */
function sectionWith<Settings, Key extends string & keyof Settings>(
  key: Key,
  readers: SettingReaders<Settings>,
): ReadSetting<Partial<Settings> & Pick<Settings, Key>> {
  const isWhole = (found: Partial<Settings>): found is Partial<Settings> & Pick<Settings, Key> => key in found;
  return (property, json) => {
    const errors = json.errors.length;
    const found = section(readers, didYouMean)(property, json) ?? {};
    if (isWhole(found)) return found;
    return json.errors.length > errors ? undefined : json.report(property.value, `"${property.name}" lacks "${key}"`);
  };
}

const externalDocs: ReadSetting<ExternalDocs> = sectionWith('url', { url: text, description: prose });
const tag: ReadSetting<Tag> = sectionWith('name', { name: text, description: prose, externalDocs });

const tags: ReadSetting<Tag[]> = (property, json) => {
  if (property.value.type !== 'array') return json.report(property.value, '"tags" must hold a list');
  const found = new Map<string, Tag>();
  for (const value of property.value.children ?? []) {
    const item = tag({ ...property, value }, json);
    if (item && found.has(item.name)) json.report(value, `the tag "${item.name}" is listed twice`);
    if (item) found.set(item.name, item);
  }
  return [...found.values()];
};

const info = section(
  {
    title: prose,
    version: prose,
    summary: prose,
    description: prose,
    termsOfService: prose,
    contact: section({ name: prose, url: prose, email: prose }, didYouMean),
    license: sectionWith('name', { name: text, url: prose, identifier: prose }),
  },
  didYouMean,
);

const readers = {
  name: prose,
  apiRoot: locatedProse,
  authority: section({ enumClass: locatedProse, codePrefix: wholeNumber }, didYouMean),
  api: section({ info, externalDocs, tags }, didYouMean),
};

/** Of several files, each gives the `apiRoot` of its own proto root, and the first that has any other key gives that. */
export function readApiSettings(config: Config, files: Files, report: ApiReport): ApiSettings {
  const wires = wireFiles(config, files).map(({ root, json }) => {
    const settings = readSettings(json.properties, readers, json, didYouMean);
    report.diagnostics.push(...json.errors);
    return { root, ...settings };
  });
  const name = wires.find((wire) => wire.name)?.name;
  const api = wires.find((wire) => wire.api)?.api;
  return {
    info: { title: name ?? basename(config.cwd), version: '0.0.0', ...api?.info },
    externalDocs: api?.externalDocs,
    tags: api?.tags ?? [],
    authority: wires.find((wire) => wire.authority)?.authority,
    apiRootOf: (file) =>
      (wires.find(({ root }) => resolve(config.cwd, file).startsWith(root + sep)) ?? wires[0])?.apiRoot,
  };
}
