import { formatPlace } from '../../model/report.js';
import type { Located } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import type { Operation } from '../api.js';
import type { ApiReport } from './report.js';

const variablePattern = /\{([\w.-]+)\}/g;

/** The `apiRoot`, a service's path and an operation's, with one slash before each. */
export function joinPath(parts: readonly Located[], report: ApiReport): string {
  for (const { value, place } of parts) {
    const fault = faultIn(value);
    if (fault) report.error(place, `the path ${JSON.stringify(value)} ${fault}`);
  }
  return `/${parts.flatMap(({ value }) => value || []).join('/')}`.replace(/\/+/g, '/');
}

function faultIn(path: string): string | undefined {
  const rest = path.replace(variablePattern, '_');
  if (/[{}]/.test(rest)) return 'has braces around something other than a name';
  if (/(?:^|\/)\.\.?(?:\/|$)/.test(rest)) return 'has a segment of dots, which a URL would lose';
  const [stray] = /[?#\\\s\p{Cc}]/u.exec(rest) ?? [];
  return stray && `cannot hold ${JSON.stringify(stray)}`;
}

/** Holds the variables in the parts of a path against the parameters that are declared to be in it. */
export function checkVariables(parts: readonly Located[], declared: readonly Located[], report: ApiReport): void {
  // The variables of such a path are not known.
  if (parts.some(({ value }) => faultIn(value))) return;
  const names = declared.map(({ value }) => value);
  const seen = new Set<string>();
  for (const { value, place } of parts) {
    for (const [, name = ''] of value.matchAll(variablePattern)) {
      // A variable of the service's path is declared by each operation, so the error belongs there.
      const at = parts.at(-1)?.place ?? place;
      const hint = `add parameters: { parameter: { name: "${name}" in: PATH } }`;
      if (seen.has(name)) report.error(at, `the path has {${name}} twice`);
      else if (!names.includes(name))
        report.error(at, `the path variable {${name}} is not declared`, didYouMean(name, names) ?? hint);
      seen.add(name);
    }
  }
  for (const { value, place } of declared) {
    if (!seen.has(value)) report.error(place, `the path has no {${value}}`);
  }
}

/** Refuses operations that a server, or else the document, could not tell apart. */
export function checkClashes(operations: readonly Operation[], report: ApiReport): void {
  const firsts = new Map<string, Operation>();
  for (const operation of operations) {
    const { id, method, path, place, hidden, internal } = operation;
    const earlier = (key: string): Operation | undefined => {
      const first = firsts.get(key);
      if (!first) firsts.set(key, operation);
      return first;
    };
    const named = (other: Operation): string => `${other.name} at ${formatPlace(other.place)}`;
    const shape = path.replace(variablePattern, '{}');
    const sameId = earlier(`id ${id}`);
    const sameRoute = earlier(`${method} ${shape}`);
    const samePath = hidden || internal ? undefined : earlier(`path ${shape}`);
    if (sameId) report.error(place, `the operation id "${id}" is already that of ${named(sameId)}`);
    if (sameRoute) report.error(place, `${method.toUpperCase()} ${path} is already taken by ${named(sameRoute)}`);
    else if (samePath && samePath.path !== path) {
      const message = `${path} differs from the path of ${named(samePath)} only in its variables, which OpenAPI forbids`;
      report.error(place, message, `name them as in ${samePath.path}`);
    }
  }
}
