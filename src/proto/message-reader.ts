import type { Place } from '../errors.js';
import { suggestOrList } from '../suggest.js';
import type { OptionEntry } from './option-syntax.js';
import type { Problems } from './problems.js';
import { mismatch, type ValueOf, type ValueReader } from './value-readers.js';

type Repeated<Item = unknown> = { readonly each: ValueReader<Item> };

/** How to read each property, whose key is its name in snake case. */
type KeyReaders = Readonly<Record<string, ValueReader<unknown> | Repeated>>;

type OpenMessage<Keys> = {
  readonly [Name in keyof Keys]?: Keys[Name] extends Repeated<infer Item> ? readonly Item[] : ValueOf<Keys[Name]>;
};

type ListName<Keys> = { [Name in keyof Keys]: Keys[Name] extends Repeated ? Name : never }[keyof Keys];
type ClosedMessage<Keys> = OpenMessage<Keys> &
  Required<Pick<OpenMessage<Keys>, ListName<Keys>>> & { readonly place: Place };

/** A message whose keys are all known. Its lists are there even when empty. */
export function closedMessage<Keys extends KeyReaders>(title: string, keys: Keys): ValueReader<ClosedMessage<Keys>> {
  return message(keys, title);
}

/** A message that has more keys than hope-db reads. */
export function openMessage<Keys extends KeyReaders>(keys: Keys): ValueReader<OpenMessage<Keys>> {
  return message(keys);
}

/** Only a closed message has a `title`. */
function message<Result>(keys: KeyReaders, title?: string): ValueReader<Result> {
  const emptyLists = title ? Object.keys(keys).filter((name) => typeof keys[name] !== 'function') : [];
  const byKey = new Map(
    Object.entries(keys).map(([name, read]) => [name.replace(/[A-Z]/g, '_$&').toLowerCase(), { name, read }]),
  );
  return (value, key, problems) => {
    if (value.kind !== 'message') return mismatch(value, key, 'a { block }', problems);
    const result: Record<string, unknown> = title ? { place: problems.placeOf(key) } : {};
    for (const name of emptyLists) result[name] = [];
    const seen: string[] = [];
    for (const entry of value.entries) {
      if (problems.isFull) break;
      const known = byKey.get(entry.key.text);
      if (!known) {
        const { text } = entry.key;
        if (title)
          problems.report(entry.key, `unknown ${title} option "${text}"`, suggestOrList(text, [...byKey.keys()]));
      } else if (typeof known.read !== 'function')
        result[known.name] = append(result[known.name], entry, known.read.each, problems);
      else if (seen.includes(known.name)) problems.report(entry.key, `"${entry.key.text}" is set twice`);
      else {
        seen.push(known.name);
        const item = known.read(entry.value, entry.key, problems);
        if (item !== undefined) result[known.name] = item;
      }
    }
    // Each property came from the reader that its type is derived from.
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
