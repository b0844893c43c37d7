import type { Api, Operation } from '../api.js';
import { namesIn, reachedFrom } from '../types.js';

const isPublished = ({ hidden, internal }: Operation): boolean => !hidden && !internal;

/** The Api without its hidden and internal operations, and without the types and tags that only they use. */
export function published(api: Api): Api {
  const operations = api.services.flatMap((service) => service.operations);
  const [shown, withheld] = [operations.filter(isPublished), operations.filter((one) => !isPublished(one))];

  const ofWithheld = reachedFrom(withheld.flatMap(namesUsedBy), api);
  const standalone = [...api.messages.keys(), ...api.enums.keys()].filter((name) => !ofWithheld.has(name));
  // Any operation may answer with an error code or demand an authority.
  const shared = [...api.enums.values()]
    .filter(({ name, values }) => name === api.authorities?.enumeration.name || values.some(({ error }) => error))
    .map(({ name }) => name);
  const kept = reachedFrom([...shown.flatMap(namesUsedBy), ...standalone, ...shared], api);
  const hasTag = (some: readonly Operation[], name: string): boolean => some.some(({ tags }) => tags.includes(name));

  return {
    ...api,
    tags: api.tags.filter(({ name }) => hasTag(shown, name) || !hasTag(withheld, name)),
    services: api.services.map((service) => ({ ...service, operations: service.operations.filter(isPublished) })),
    messages: new Map([...api.messages].filter(([name]) => kept.has(name))),
    enums: new Map([...api.enums].filter(([name]) => kept.has(name))),
  };
}

function namesUsedBy({ parameters, query, body, response }: Operation): string[] {
  const types = [...parameters.map(({ type }) => type), body?.type, response.type];
  return [
    ...types.flatMap(namesIn),
    ...parameters.flatMap(({ message }) => message ?? []),
    ...(query ? [query.name] : []),
  ];
}
