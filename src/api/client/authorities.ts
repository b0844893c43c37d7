import { propertyKey, unionOf } from '../../codegen/source.js';
import { groupBy } from '../../group-by.js';
import type { Api } from '../api.js';
import { block, literal, paragraphs } from './source.js';

interface Authority {
  readonly name: string;
  readonly code: number;
  readonly permission: string;
  readonly title: string;
  readonly i18key: string;
  readonly deprecated?: boolean;
}

export function authoritiesSource(api: Api, split: string): string {
  const authorities = authoritiesOf(api);
  const entries = authorities.map((authority) => `${propertyKey(authority.name)}: ${literal(authority)},`);
  return paragraphs(
    ...declareTypes(authorities),
    block('export const authorities: Readonly<Record<AuthorityName, Authority>> = {', entries, '};'),
    block(
      "export const authorityTree: AuthorityBranch = { kind: 'ROOT', key: '', label: '', children: [",
      nodesUnder('', authorities, split),
      '] };',
    ),
  );
}

/** The same types, for an app's files to use without an import. */
export function globalTypesSource(api: Api): string {
  return paragraphs(block('declare namespace Api {', declareTypes(authoritiesOf(api)).flat(), '}'));
}

function authoritiesOf({ authorities }: Api): Authority[] {
  if (!authorities) return [];
  const { enumeration, codePrefix } = authorities;
  return enumeration.values.map(({ name, code, message, message2, deprecated }) => ({
    name,
    code: codePrefix + code,
    permission: message || name,
    title: message2 || message || name,
    i18key: `app.${enumeration.name}.${name}`,
    deprecated,
  }));
}

function declareTypes(authorities: readonly Authority[]): string[][] {
  const declare = (name: string, ...members: string[]): string[] =>
    block(
      `export interface ${name} {`,
      members.map((member) => `readonly ${member};`),
      '}',
    );
  return [
    [
      `export type AuthorityName = ${unionOf(authorities.map(({ name }) => name))};`,
      `export type AuthorityPermission = ${unionOf([...new Set(authorities.map(({ permission }) => permission))])};`,
    ],
    declare(
      'Authority',
      'name: AuthorityName',
      'code: number',
      'permission: AuthorityPermission',
      'title: string',
      'i18key: string',
      'deprecated?: boolean',
    ),
    declare('AuthorityLeaf extends Authority', "kind: 'LEAF'", 'key: string', 'label: string'),
    declare(
      'AuthorityBranch',
      "kind: 'ROOT' | 'BRANCH'",
      'key: string',
      'label: string',
      'children: readonly (AuthorityBranch | AuthorityLeaf)[]',
    ),
  ];
}

/** A branch's key ends in `split` and a leaf's is its name, so `order` and `order:view` can both be there. */
function nodesUnder(prefix: string, authorities: readonly Authority[], split: string): string[] {
  const nodes = groupBy(authorities, (authority) => {
    const [label = '', ...deeper] = authority.permission.slice(prefix.length).split(split);
    return deeper.length > 0 ? label : authority;
  });
  return [...nodes].flatMap(([node, members]) => {
    if (typeof node !== 'string')
      return `${literal({ kind: 'LEAF', key: node.name, label: node.permission.slice(prefix.length), ...node })},`;
    const key = prefix + node + split;
    const head = `{ kind: 'BRANCH', key: ${literal(key)}, label: ${literal(node)}, children: [`;
    return block(head, nodesUnder(key, members, split), '] },');
  });
}
