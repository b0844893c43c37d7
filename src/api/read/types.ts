import { Namer } from '../../codegen/names.js';
import type { Place } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { TypeScope } from '../../model/entities/type-scope.js';
import { scalarTypes, wellKnownTypes } from '../../model/entities/well-known.js';
import type { EnumShape, ScalarName } from '../../model/entity.js';
import { compareText, formatPlace } from '../../model/report.js';
import type { EnumDeclaration, Located, MessageDeclaration } from '../../proto/declarations.js';
import type { Enumeration, Message, Scalar, ValueType } from '../api.js';
import { readEnum, readMessage } from './declarations.js';
import { shortNames } from './names.js';
import type { ApiReport } from './report.js';
import type { ApiSource } from './source.js';

const scalars: Readonly<Record<ScalarName, Scalar>> = {
  bool: 'boolean',
  string: 'string',
  bytes: 'bytes',
  float: 'float',
  double: 'double',
  int32: 'int32',
  sint32: 'int32',
  sfixed32: 'int32',
  uint32: 'uint32',
  fixed32: 'uint32',
  int64: 'int64',
  sint64: 'int64',
  sfixed64: 'int64',
  uint64: 'uint64',
  fixed64: 'uint64',
};

/** A place where a message or a service names a message. */
interface Use {
  readonly owner: string;
  readonly used: string;
  readonly place: Place;
}

/** The messages and enums of a project, and what the name of a type means. */
export class ApiTypes {
  /** By their names in the Api. */
  readonly messages = new Map<string, Message>();
  readonly enums = new Map<string, Enumeration>();
  private readonly scope: TypeScope;
  private readonly entities: ReadonlySet<string>;
  private readonly declared = new Map<
    string,
    { declaration: MessageDeclaration | EnumDeclaration; source: ApiSource }
  >();
  private readonly namer = new Namer();
  private readonly names: Map<string, string>;
  private readonly uses: Use[] = [];

  constructor(
    sources: readonly ApiSource[],
    private readonly report: ApiReport,
  ) {
    this.scope = new TypeScope(
      sources.map(({ proto }) => proto),
      report,
    );
    this.entities = new Set(this.scope.entities.map(({ fullName }) => fullName));
    for (const source of sources) this.declare(source);
    this.names = shortNames(this.declared.keys(), this.namer);
    for (const [fullName, { declaration, source }] of this.declared) {
      const name = this.names.get(fullName) ?? fullName;
      if ('values' in declaration) this.enums.set(name, readEnum(name, declaration, source, report));
      else this.messages.set(name, readMessage(name, declaration, source, this, report));
    }
  }

  /**
   * The type that is written inside `owner`, the full name of a message or service. It is undefined if it is unknown,
   * which is reported, or an entity, which `withoutEntities` reports.
   */
  resolve(written: Located, owner: string): ValueType | undefined {
    const fullName = this.scope.resolve(written, owner);
    if (fullName === undefined) return undefined;
    const declaration = this.declared.get(fullName)?.declaration;
    const name = this.names.get(fullName) ?? fullName;
    if (declaration && 'values' in declaration) return { kind: 'enum', name };
    const builtIn = scalarTypes.get(fullName) ?? wellKnownTypes.get(fullName);
    if (builtIn?.kind === 'scalar') return { kind: scalars[builtIn.name] };
    if (builtIn?.kind === 'enum') return { kind: 'enum', name: this.adopt(builtIn.enum) };
    if (builtIn?.kind === 'timestamp') return { kind: 'date-time' };
    if (builtIn?.kind === 'date') return { kind: 'date' };
    if (builtIn && !declaration) return { kind: 'json' };
    this.uses.push({ owner, used: fullName, place: written.place });
    return declaration && { kind: 'message', name };
  }

  /** Refuses each entity that a service reaches, and gives the messages that reach none, in order of name. */
  withoutEntities(): Map<string, Message> {
    const services = this.uses.flatMap(({ owner }) => (this.declared.has(owner) ? [] : owner));
    const reached = closure(
      services,
      groupBy(this.uses, ({ owner }) => owner),
      'used',
    );
    for (const { owner, used, place } of this.uses) {
      if (!this.entities.has(used) || !reached.has(owner)) continue;
      const hint = 'declare a message without a table option that has the fields to send';
      this.report.error(place, `the entity ${used} is used in the API`, hint);
    }
    const holders = closure(
      this.entities,
      groupBy(this.uses, ({ used }) => used),
      'owner',
    );
    return byName([...this.messages.values()].filter(({ fullName }) => !holders.has(fullName)));
  }

  private declare(source: ApiSource): void {
    for (const declaration of [...source.proto.messages, ...source.proto.enums]) {
      const { fullName, place } = declaration;
      if (this.entities.has(fullName)) continue;
      const first = this.declared.get(fullName)?.declaration;
      if (first) this.report.error(place, `${fullName} is already declared at ${formatPlace(first.place)}`);
      else this.declared.set(fullName, { declaration, source });
    }
  }

  /** One of Google's enums joins the API when it is first used. */
  private adopt({ name: ownName, fullName, values }: EnumShape): string {
    const name = this.names.get(fullName) ?? this.namer.claim([ownName, `Google${ownName}`]);
    this.names.set(fullName, name);
    this.enums.set(name, { name, fullName, values: values.map(({ name, number }) => ({ name, code: number })) });
    return name;
  }
}

export function byName<Named extends { readonly name: string }>(items: Iterable<Named>): Map<string, Named> {
  return new Map([...items].sort((a, b) => compareText(a.name, b.name)).map((item) => [item.name, item]));
}

/** The names at `start`, and all that the uses lead to from there. */
function closure(
  start: Iterable<string>,
  uses: ReadonlyMap<string, readonly Use[]>,
  next: 'owner' | 'used',
): Set<string> {
  const found = new Set(start);
  for (const name of found) for (const use of uses.get(name) ?? []) found.add(use[next]);
  return found;
}
