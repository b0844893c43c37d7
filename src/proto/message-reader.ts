import type { Place } from '../errors.js';
import { suggestOrList } from '../suggest.js';
import type { OptionEntry } from './option-syntax.js';
import type { Problems } from './problems.js';
import { mismatch, type ValueReader } from './value-readers.js';

/** How to read each property, whose key is its name in snake case. A list is a repeated key. */
type KeyReaders<Result> = {
  readonly [Name in keyof Result]-?: NonNullable<Result[Name]> extends readonly (infer Item)[]
    ? { readonly each: ValueReader<Item> }
    : ValueReader<NonNullable<Result[Name]>>;
};

type KeyReader = ValueReader<unknown> | { readonly each: ValueReader<unknown> };

/** A message whose keys are all known. Its lists are there even when empty. */
export function closedMessage<Result extends { readonly place: Place }>(
  title: string,
  keys: KeyReaders<Omit<Result, 'place'>>,
): ValueReader<Result> {
  const lists = Object.entries<KeyReader>(keys).flatMap(([name, key]) => ('each' in key ? [name] : []));
  const start = (place: Place): Record<string, unknown> => {
    const result: Record<string, unknown> = { place };
    for (const name of lists) result[name] = [];
    return result;
  };
  return message(keys, start, ({ key }, known, problems) =>
    problems.report(key, `unknown ${title} option "${key.text}"`, suggestOrList(key.text, known)),
  );
}

/** A message that has more keys than hope-db reads. */
export function openMessage<Result>(keys: KeyReaders<Result>): ValueReader<Result> {
  return message(keys, () => ({}));
}

function message<Result>(
  keys: Readonly<Record<string, KeyReader>>,
  start: (place: Place) => Record<string, unknown>,
  onUnknown?: (entry: OptionEntry, known: readonly string[], problems: Problems) => void,
): ValueReader<Result> {
  const byKey = new Map(
    Object.entries(keys).map(([name, read]) => [name.replace(/[A-Z]/g, '_$&').toLowerCase(), { name, read }]),
  );
  return (value, key, problems) => {
    if (value.kind !== 'message') return mismatch(value, key, 'a { block }', problems);
    const result = start(problems.placeOf(key));
    const seen: string[] = [];
    for (const entry of value.entries) {
      if (problems.isFull) break;
      const known = byKey.get(entry.key.text);
      if (!known) onUnknown?.(entry, [...byKey.keys()], problems);
      else if (typeof known.read !== 'function')
        result[known.name] = append(result[known.name], entry, known.read.each, problems);
      else if (seen.includes(known.name)) problems.report(entry.key, `"${entry.key.text}" is set twice`);
      else {
        seen.push(known.name);
        const item = known.read(entry.value, entry.key, problems);
        if (item !== undefined) result[known.name] = item;
      }
    }
    // `KeyReaders` has tied each property to a reader of its type.
    return result as Result;
  };
}

function append(
  earlier: unknown,
  { key, value, partial }: OptionEntry,
  read: ValueReader<unknown>,
  problems: Problems,
): unknown[] {
  const list: unknown[] = Array.isArray(earlier) ? earlier : [];
  if (partial)
    problems.report(key, `"${key.text}" is repeated, so each one must be given whole`, `write ${key.text} = { … }`);
  else {
    for (const item of value.kind === 'list' ? value.items : [value]) {
      // The items of a list are told apart by where each starts, not by the key that they share.
      const result = read(item, value.kind === 'list' ? { ...item.token, text: key.text } : key, problems);
      if (result !== undefined) list.push(result);
    }
  }
  return list;
}
