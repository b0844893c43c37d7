import type { Api, Field, ValueType } from './api.js';

/** What a list or a map holds, or else the type itself. */
export function itemOf(type: ValueType): ValueType {
  return 'item' in type ? itemOf(type.item) : type;
}

export function allowsNull({ constraints, required }: Field): boolean {
  return constraints?.nullable === true && !required;
}

/** The name of the message or enum that a type is or holds, if any. */
export function namesIn(type: ValueType | undefined): string[] {
  const item = type && itemOf(type);
  return item && 'name' in item ? [item.name] : [];
}

/** These names, and those of the messages and enums that they hold at any depth. */
export function reachedFrom(names: readonly string[], api: Api): Set<string> {
  const reached = new Set(names);
  // A loop over a set also visits what is added meanwhile.
  for (const name of reached) {
    for (const next of api.messages.get(name)?.fields.flatMap(({ type }) => namesIn(type)) ?? []) reached.add(next);
  }
  return reached;
}
