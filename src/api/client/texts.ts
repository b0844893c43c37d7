// The locale files. An app edits and adds to app.json, so a record beside it tells our texts from the app's.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { HopeDbError, messageOf, throwIfErrors } from '../../errors.js';
import type { Config } from '../../project/config.js';
import { decodeText } from '../../project/decode.js';
import { displayPath, type Files } from '../../project/files.js';
import { JsonFile } from '../../project/json-file.js';
import { isPlainObject } from '../../runtime/values/guards.js';
import type { Api, Field } from '../api.js';
import type { OutputFolder } from '../output.js';
import type { UiSettings } from './ui-file.js';

type Texts = Readonly<Record<string, unknown>>;

const [localeName, recordName] = ['app.json', '.app.generated.json'];

export function labelOf({ title, description, name }: Field): string {
  return title || description || name;
}

export function localeFolders(api: Api, ui: UiSettings, config: Config, files: Files): OutputFolder[] {
  const languages = [ui.firstLanguage, ui.secondLanguage];
  // `message2` was once `cn_message`.
  const ofMessage2 = languages.findLast((language) => /^zh(?![a-z])/i.test(language)) ?? ui.secondLanguage;
  return languages.map((language) => {
    const path = join(ui.langDir, language);
    const texts = textsOf(api, language === ofMessage2);
    const locale = readTexts(join(path, localeName), config, files);
    const record = readTexts(join(path, recordName), config, files);
    const merged = merge(locale?.texts ?? {}, record?.texts ?? {}, texts, locale?.file ?? localeName);
    // A formatter's layout is no difference.
    const write = (wanted: Texts, found: typeof locale): string =>
      found && isDeepStrictEqual(found.texts, wanted) ? found.source : `${JSON.stringify(wanted, null, 2)}\n`;
    const written = new Map([
      [localeName, write(merged, locale)],
      [recordName, write(texts, record)],
    ]);
    return { path, files: written, names: /\.json$/ };
  });
}

function textsOf({ messages, enums }: Api, prefersMessage2: boolean): Texts {
  return Object.fromEntries([
    ...[...messages.values()].map(({ name, fields }) => [
      name,
      Object.fromEntries(fields.map((field) => [field.name, labelOf(field)])),
    ]),
    ...[...enums.values()].map(({ name, values }) => [
      name,
      Object.fromEntries(
        values.map(({ name, message, message2 }) => [
          name,
          (prefersMessage2 && message2) || message || message2 || name,
        ]),
      ),
    ]),
  ]);
}

/** `found`, in which each text that is missing, or still as it was `recorded`, is as it is `wanted` now. */
function merge(found: Texts, recorded: Texts, wanted: Texts, file: string): Texts {
  const merged = new Map(Object.entries(found));
  const [before, after] = [new Map(Object.entries(recorded)), new Map(Object.entries(wanted))];
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const [present, old, next] = [merged.get(key), before.get(key), after.get(key)];
    if (present === undefined || isDeepStrictEqual(present, old)) {
      if (next === undefined) merged.delete(key);
      else merged.set(key, next);
    } else if (isPlainObject(present)) {
      merged.set(key, merge(present, isPlainObject(old) ? old : {}, isPlainObject(next) ? next : {}, file));
    } else if (isPlainObject(next)) {
      throw new HopeDbError(`"${key}" in ${file} must hold the texts of the message or enum of that name`, {
        hint: 'give your own text another key',
      });
    }
  }
  return Object.fromEntries(merged);
}

function readTexts(path: string, { cwd }: Config, files: Files) {
  const bytes = files.read(path);
  if (!bytes) return undefined;
  const file = displayPath(cwd, path);
  const text = decodeText(bytes, file);
  // As the output is compared with it.
  const source = Buffer.from(bytes).toString().replaceAll('\r\n', '\n');
  return { file, source, texts: parseTexts(text, file) };
}

/** Strictly, since writing the file again would drop comments. */
function parseTexts(text: string, file: string): Texts {
  throwIfErrors(new JsonFile(file, text).errors);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HopeDbError(`${file} has a comment or a trailing comma, which JSON does not allow`, {
      details: [messageOf(error)],
    });
  }
}
