import type { Entity, EntityView, Model } from '../model/entity.js';
import type { IdentityType, ModelSettings } from '../model/settings.js';
import type { Config } from '../project/config.js';
import type { Definition } from '../runtime/definition.js';
import { clientDefinition } from './definition.js';
import { entitySuffixes, entityTypes, viewSuffixes, viewTypes } from './entity-types.js';
import { ClientNames, Namer, pascalCase, propertyNames } from './names.js';
import { relationMembers } from './relation-types.js';
import { banner, declareInterface, docComment, propertyKey, valueLiteral } from './source.js';
import { typeName, ValueTypes } from './value-types.js';

/** The globals that generated code uses, and what it declares itself. */
const globalTypes = ['Date', 'Promise', 'Uint8Array'];
const ownTypes = ['Tables', 'SharedRepositories', 'Repositories', 'Client', 'Database', 'DatabaseTypes'];

const index = `import * as hope from 'hope-db/runtime';
import { definition } from './definition.js';
import type { Database, DatabaseTypes } from './types.js';

export { skip } from 'hope-db/runtime';
export type * from './types.js';

/** Standard Schemas for each entity's \`create\` and \`update\`. They take parsed JSON, and need no connection. */
export const schemas: DatabaseTypes['schemas'] = hope.schemasOf(definition);

/** Opens a pool from a URL, or uses the app's own: \`{ dialect, pool }\`. */
export function connect(target: hope.DatabaseTarget, options?: hope.ConnectOptions): Promise<Database> {
  return hope.connect<DatabaseTypes>(definition, target, options);
}`;

/** The files of a client, by name. The same model always gives the same text. */
export function generateClient(
  model: Model,
  { settings, int64 }: Pick<Config, 'settings' | 'int64'>,
): Map<string, string> {
  const names = new ClientNames(model.entities);
  const definition = clientDefinition(model, names, int64);
  const importTypes = "import type * as hope from 'hope-db/runtime';";
  const literal = valueLiteral(definition, isMultiline);
  const files: [string, string[]][] = [
    ['definition.ts', [importTypes, `export const definition: hope.Definition = ${literal};`]],
    ['types.ts', [importTypes, ...declarations(model, definition, names, settings)]],
    ['index.ts', [index]],
  ];
  return new Map(files.map(([name, parts]) => [name, `${[banner, ...parts].join('\n\n')}\n`]));
}

/** Each field takes one line, in an entity and in its views. So does each message and enum. */
function isMultiline(path: readonly string[]): boolean {
  if (path[0] !== 'entities') return path.length <= 1;
  return path.length <= (path[2] === 'views' ? 5 : 3);
}

function declarations(model: Model, definition: Definition, names: ClientNames, settings: ModelSettings): string[] {
  const namer = new Namer([...globalTypes, ...ownTypes]);
  const typeNames = new Map<Entity | EntityView, string>();
  for (const entity of model.entities) {
    const repository = names.of(entity.fullName);
    const name =
      repository.toLowerCase() === entity.baseName.toLowerCase() ? typeName(entity.baseName) : pascalCase(repository);
    typeNames.set(entity, namer.claim([name, `${name}Entity`], entitySuffixes));
  }
  for (const view of model.entities.flatMap((entity) => entity.views)) {
    typeNames.set(view, namer.claim([pascalCase(names.of(view)), `${pascalCase(names.of(view))}Row`], viewSuffixes));
  }

  const typeNameOf = (repository: string): string => {
    const entity = names.entities.get(repository);
    return (entity && typeNames.get(entity)) ?? '';
  };
  const values = new ValueTypes(namer, definition.int64 === 'string');
  const parts = {
    types: [] as string[],
    tables: [] as string[],
    shared: [] as string[],
    tenants: [] as string[],
    schemas: [] as string[],
  };
  for (const entity of model.entities) {
    const [repository, name = ''] = [names.of(entity.fullName), typeNames.get(entity)];
    const own = definition.entities[repository];
    if (!own) throw new Error(`${repository} has no definition`);
    const views = [...propertyNames(entity.views)];
    const members = views.map(([view, key]) => `${propertyKey(key)}: hope.ViewRepository<${typeNames.get(view)}Types>`);
    parts.types.push(
      ...entityTypes(
        name,
        entity,
        own,
        { views: members, relations: relationMembers(own, definition, typeNameOf) },
        values,
      ),
    );
    parts.tables.push(`${propertyKey(repository)}: ${name}Table;`);
    parts.schemas.push(`readonly ${propertyKey(repository)}: hope.EntitySchemas<${name}Insert, ${name}Update>;`);
    for (const [view, key] of views) {
      const [viewName = '', viewDefinition = own] = [typeNames.get(view), own.views?.[key]];
      parts.types.push(...viewTypes(viewName, view, viewDefinition, values));
      parts.tables.push(`${propertyKey(names.of(view))}: ${viewName}View;`);
    }
    const hasTenant = entity.wires.includes('TENANTABLE');
    (hasTenant ? parts.tenants : parts.shared).push(
      ...docComment(entity.description),
      `readonly ${propertyKey(repository)}: hope.Repository<${name}Types${hasTenant ? ', unscoped' : ', false, lacks'}>;`,
    );
  }
  // Under noUnusedParameters, an unused type parameter must start with an underscore.
  const [unscoped, lacks] = [
    parts.tenants.length > 0 ? 'unscoped' : '_unscoped',
    parts.shared.length > 0 ? 'lacks' : '_lacks',
  ];
  return [
    ...values.declarations(),
    ...parts.types,
    declareInterface('Tables', parts.tables, 'The tables and views of `$kysely`.'),
    declareInterface(
      `SharedRepositories<${lacks} extends 'tenant' = 'tenant'>`,
      parts.shared,
      'Those that need no tenant.',
    ),
    declareInterface(
      `Repositories<${unscoped} extends boolean = false> extends SharedRepositories<never>`,
      parts.tenants,
    ),
    '/** What `db.as({ tenant })` gives, and its transactions. */\nexport type Client = hope.Client<Repositories, Tables>;',
    databaseType(settings, values, parts.schemas),
  ];
}

function databaseType(
  { tenantType, identifyType }: ModelSettings,
  values: ValueTypes,
  schemas: readonly string[],
): string {
  const identifierTypes: Record<IdentityType, string> = {
    LONG: values.int64Input,
    INTEGER: 'bigint | number',
    STRING: 'string',
    UUID: 'string',
  };
  return `export interface DatabaseTypes {
  shared: SharedRepositories;
  scoped: Repositories;
  unscoped: Repositories<true>;
  tables: Tables;
  tenant: ${identifierTypes[tenantType]};
  actor: ${identifierTypes[identifyType]};
  schemas: {
${schemas.map((member) => `    ${member}\n`).join('')}  };
}

export type Database = hope.Database<DatabaseTypes>;`;
}
