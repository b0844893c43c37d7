import { checkFormat, type Definition, type EntityDefinition, mustBeGiven } from '../definition.js';
import { invalid } from '../errors.js';
import { lacksPatternEngine, loadPatternEngine } from '../patterns/matcher.js';
import { formatPath, InvalidValue, isRecord } from '../values/guards.js';
import { refusalToInsert, refusalToUpdate } from '../wires/rows.js';
import { type InputField, inputField } from './input-field.js';
import type { SchemaIssue, SchemaResult } from './types.js';

type Values = Record<string, unknown>;

/** An entity as one kind of write sees it. */
interface Write {
  readonly name: string;
  readonly entity: EntityDefinition;
  readonly isCreate: boolean;
  /** By name: the field, or why it is refused. */
  fields(): ReadonlyMap<string, InputField | string>;
}

/**
 * The input schemas of every entity. The generated client calls this, and exports the result as `schemas`.
 *
 * @example
 * ```ts
 * import { schemas } from './generated/index.js';
 *
 * const { issues } = await schemas.product.create['~standard'].validate({ title: 7 });
 * console.log(issues?.[0]?.path);
 * ```
 */
export function schemasOf<Schemas>(definition: Definition): Schemas;
export function schemasOf(definition: Definition): object {
  checkFormat(definition);
  const schemas = Object.entries(definition.entities).map(([name, entity]) => {
    const schemaFor = (isCreate: boolean): Schema => {
      let known: ReturnType<Write['fields']> | undefined;
      const fields: Write['fields'] = () => (known ??= fieldsOf(name, entity, definition, isCreate));
      return new Schema({ name, entity, isCreate, fields }, () => true);
    };
    return [name, { create: schemaFor(true), update: schemaFor(false) }];
  });
  return Object.fromEntries(schemas);
}

function fieldsOf(
  name: string,
  entity: EntityDefinition,
  definition: Definition,
  isCreate: boolean,
): Map<string, InputField | string> {
  const fields = Object.entries(entity.fields).map(([property, one]) => inputField(name, property, one, definition));
  const key = fields.filter((field) => entity.key?.includes(field.name));
  const refusalOf = (field: InputField): string | undefined => {
    if (!isCreate) return refusalToUpdate(field, { key });
    // The app may give these two itself, but must not let a request choose them.
    const { role, generated, defaultSql } = field.definition;
    if (role === 'tenant_id') return 'is set by its wire';
    return generated || (defaultSql && key.includes(field)) ? 'is generated' : refusalToInsert(field);
  };
  return new Map(fields.map((field) => [field.name, refusalOf(field) ?? field]));
}

/** Implements `InputSchema`. */
class Schema {
  readonly '~standard' = { version: 1, vendor: 'hope-db', validate: (input: unknown) => this.#validate(input) };
  readonly #write: Write;
  readonly #takes: (name: string) => boolean;

  constructor(write: Write, takes: (name: string) => boolean) {
    this.#write = write;
    this.#takes = takes;
  }

  pick(...names: string[]): Schema {
    return this.#narrowed(names, true);
  }

  omit(...names: string[]): Schema {
    return this.#narrowed(names, false);
  }

  /** A misspelt name in `omit` would leave the field open to requests. */
  #narrowed(names: readonly string[], areKept: boolean): Schema {
    for (const name of names) {
      if (!Object.hasOwn(this.#write.entity.fields, name)) throw invalid(this.#write, String(name), 'is not a field');
    }
    return new Schema(this.#write, (name) => this.#takes(name) && names.includes(name) === areKept);
  }

  #validate(input: unknown): SchemaResult<Values> | Promise<SchemaResult<Values>> {
    const entities = [this.#write.entity];
    return lacksPatternEngine(entities) ? loadPatternEngine(entities).then(() => this.#read(input)) : this.#read(input);
  }

  #read(input: unknown): SchemaResult<Values> {
    const { name: subject, entity, isCreate, fields } = this.#write;
    if (!isRecord(input)) return { issues: [{ message: `${subject} must be an object`, path: [] }] };
    const given = new Map(Object.entries(input).filter(([, value]) => value !== undefined));
    const [value, issues]: [Values, SchemaIssue[]] = [{}, []];
    for (const [name, part] of given) {
      // A write ignores these too.
      if (this.#takes(name) && entity.transient?.includes(name)) continue;
      try {
        value[name] = this.#field(name).read(part);
      } catch (error) {
        if (!(error instanceof InvalidValue)) throw error;
        issues.push(issueAt(name, error));
      }
    }
    for (const [name, field] of isCreate ? fields() : []) {
      const isNeeded = typeof field !== 'string' && mustBeGiven(field.definition) && this.#takes(name);
      if (isNeeded && !given.has(name)) issues.push(issueAt(name, new InvalidValue('is required')));
    }
    return issues.length > 0 ? { issues } : { value };
  }

  /** A field that was left out is refused as an unknown one is, so that a request cannot learn of it. */
  #field(name: string): InputField {
    const field = (this.#takes(name) && this.#write.fields().get(name)) || 'is not a field';
    if (typeof field === 'string') throw new InvalidValue(field);
    return field;
  }
}

function issueAt(field: string, { reason, path }: InvalidValue): SchemaIssue {
  return { message: `${formatPath(field, path)} ${reason}`, path: [field, ...path] };
}
