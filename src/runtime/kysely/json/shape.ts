import type { JsonShape, ValueInfo } from '../frame.js';
import { commonType } from '../values.js';

/** Of two branches, either of which may give the value. Objects have the members of both. */
export function commonShape(a: JsonShape | undefined, b: JsonShape | undefined): JsonShape | undefined {
  if (!a || !b) return a ?? b;
  if (a.kind !== 'object' || b.kind !== 'object') {
    return a.kind !== 'object' && b.kind === a.kind ? { kind: a.kind, of: commonInfo(a.of, b.of) } : undefined;
  }
  const names = new Set([...a.members.keys(), ...b.members.keys()]);
  const members = [...names].map((name) => [name, commonInfo(a.members.get(name), b.members.get(name))] as const);
  return { kind: 'object', members: new Map(members) };
}

function commonInfo(a: ValueInfo = {}, b: ValueInfo = {}): ValueInfo {
  return { type: commonType(a.type, b.type), shape: commonShape(a.shape, b.shape) };
}
