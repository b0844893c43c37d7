import type {
  EnumDeclaration,
  FieldDeclaration,
  Located,
  MessageDeclaration,
  ProtoFile,
  TableOption,
} from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import type { ShapeField, ValueType } from '../entity.js';
import { compareText, formatPlace, type ModelReport } from '../report.js';
import type { EnumValue } from '../schema.js';
import { scalarTypes, wellKnownTypes } from './well-known.js';

export type EntityDeclaration = MessageDeclaration & { readonly table: TableOption };
type TypeDeclaration = MessageDeclaration | EnumDeclaration;

/** The files that declare a full name, among those of a project that are known to be sound and are not resolved again. */
export type OtherFiles = (fullName: string) => readonly ProtoFile[];

const importsNeverOnDisk = /^(apihug\/protobuf|hope\/db|domain|extend|swagger|mock|google)\//;
/** Each hint searches every name, which would be slow for a large project that lacks a common file. */
const hintLimit = 100;

/** Finds what a field's type name means, by protobuf's rules. Only what entities use is ever looked up. */
export class TypeScope {
  /** In order of full name. */
  readonly entities: readonly EntityDeclaration[];
  private readonly declarations = new Map<string, TypeDeclaration>();
  private readonly redeclared = new Map<string, TypeDeclaration>();
  private readonly shapes = new Map(wellKnownTypes);
  private readonly unfilled: { message: MessageDeclaration; fields: ShapeField[] }[] = [];
  private readonly otherFiles = new Set<string>();
  private readonly typeNames = new Map<FieldDeclaration, string | undefined>();
  private hintsLeft = hintLimit;

  constructor(
    private readonly files: readonly ProtoFile[],
    private readonly report: Pick<ModelReport, 'error'>,
    private readonly others?: OtherFiles,
  ) {
    for (const file of files.toSorted((a, b) => compareText(a.file, b.file))) this.declare(file);
    this.entities = [...this.declarations.values()]
      .filter(isEntity)
      .sort((a, b) => compareText(a.fullName, b.fullName));
    for (const { fullName } of this.entities) this.refuseRedeclared(fullName);
  }

  /** The full name of a field's scalar, message or enum, or undefined when there is none. */
  typeNameOf(field: FieldDeclaration, message: MessageDeclaration): string | undefined {
    const written = field.type.value;
    if (scalarTypes.has(written)) return written;
    const name = this.typeNames.get(field) ?? this.lookUp(written, message.fullName);
    this.typeNames.set(field, name);
    return name;
  }

  /** The full name of a type that is written inside the message or service `owner`. An unknown one is an error. */
  resolve(type: Located, owner: string): string | undefined {
    const name = scalarTypes.has(type.value) ? type.value : this.lookUp(type.value, owner);
    return name ?? this.refuseUnknown(type);
  }

  private refuseUnknown(type: Located): undefined {
    return this.report.error(type.place, `unknown type "${type.value}"`, this.hintFor(type));
  }

  private lookUp(written: string, owner: string): string | undefined {
    const absolute = written.startsWith('.');
    let scope = absolute ? '' : `${owner}.`;
    for (;;) {
      const name = absolute ? written.slice(1) : scope + written;
      if (this.isDeclared(name) || wellKnownTypes.has(name)) return name;
      if (scope === '') return undefined;
      scope = scope.slice(0, scope.lastIndexOf('.', scope.length - 2) + 1);
    }
  }

  /** The entity that a field holds one or a list of. */
  entityIn(field: FieldDeclaration, message: MessageDeclaration): EntityDeclaration | undefined {
    if (field.mapKey !== undefined || scalarTypes.has(field.type.value)) return undefined;
    const declaration = this.declarations.get(this.typeNameOf(field, message) ?? '');
    return declaration && isEntity(declaration) ? declaration : undefined;
  }

  /** Undefined, with an error, when the type is unknown. */
  valueType(field: FieldDeclaration, message: MessageDeclaration): ValueType | undefined {
    const type = this.shallowType(field, message);
    // A queue rather than recursion, since a chain of messages may be longer than the stack.
    for (let next = this.unfilled.pop(); next; next = this.unfilled.pop()) {
      for (const inner of next.message.fields) {
        next.fields.push({ name: inner.name, type: this.shallowType(inner, next.message) ?? { kind: 'json' } });
      }
    }
    return type;
  }

  private declare({ messages, enums }: ProtoFile): void {
    for (const declaration of [...messages, ...enums]) {
      const known = this.declarations.has(declaration.fullName);
      (known ? this.redeclared : this.declarations).set(declaration.fullName, declaration);
      // A project's own copy of one of Google's enums may give its values codes.
      if ('values' in declaration) this.shapes.delete(declaration.fullName);
      if (known && isEntity(declaration)) this.refuseRedeclared(declaration.fullName);
    }
  }

  private isDeclared(fullName: string): boolean {
    for (const other of this.others?.(fullName) ?? []) {
      if (!this.otherFiles.has(other.file)) this.declare(other);
      this.otherFiles.add(other.file);
    }
    return this.declarations.has(fullName);
  }

  private shallowType(field: FieldDeclaration, message: MessageDeclaration): ValueType | undefined {
    const name = this.typeNameOf(field, message);
    const of = name === undefined ? undefined : (scalarTypes.get(name) ?? this.shape(name));
    if (!of) return this.refuseUnknown(field.type);
    if (field.mapKey === undefined) return field.label === 'repeated' ? { kind: 'list', of } : of;
    const key = scalarTypes.get(field.mapKey);
    if (key?.kind === 'scalar') return { kind: 'map', key: key.name, of };
    return this.report.error(field.place, `a map cannot have keys of type "${field.mapKey}"`);
  }

  private shape(fullName: string): ValueType | undefined {
    const declaration = this.declarations.get(fullName);
    if (declaration && !this.shapes.has(fullName)) {
      this.refuseRedeclared(fullName);
      this.shapes.set(fullName, this.newShape(declaration));
    }
    return this.shapes.get(fullName);
  }

  private newShape(declaration: TypeDeclaration): ValueType {
    const { name, fullName, place } = declaration;
    if ('values' in declaration) {
      return { kind: 'enum', enum: { name, fullName, place, values: valuesOf(declaration, this.report) } };
    }
    const fields: ShapeField[] = [];
    // No table depends on a shape, and following another file's references might read the whole project.
    if (!declaration.table || !this.otherFiles.has(place.file)) this.unfilled.push({ message: declaration, fields });
    return { kind: 'message', message: { name, fullName, fields } };
  }

  private refuseRedeclared(fullName: string): void {
    const [first, second] = [this.declarations.get(fullName), this.redeclared.get(fullName)];
    if (!first || !second) return;
    this.redeclared.delete(fullName);
    this.report.error(second.place, `${fullName} is already declared at ${formatPlace(first.place)}`);
  }

  private hintFor({ value, place }: Located): string | undefined {
    if (this.hintsLeft-- <= 0) return undefined;
    const paths = this.files.map(({ file }) => `/${file.replaceAll('\\', '/')}`);
    const missing = (this.files.find(({ file }) => file === place.file)?.imports ?? [])
      .map((path) => path.value)
      .filter((path) => !importsNeverOnDisk.test(path) && !paths.some((known) => known.endsWith(`/${path}`)));
    if (missing.length > 0) return `it may be in "${missing.join('" or "')}", which is under no proto root`;

    const declared = [...this.declarations.values()];
    const elsewhere = declared.find(({ name }) => name === value.split('.').at(-1));
    if (elsewhere) return `did you mean "${elsewhere.fullName}"?`;
    const names = declared.flatMap(({ name, fullName }) => [name, fullName]);
    return didYouMean(value, [...scalarTypes.keys(), ...wellKnownTypes.keys(), ...names]);
  }
}

function valuesOf({ values }: EnumDeclaration, report: Pick<ModelReport, 'error'>): EnumValue[] {
  const owners = new Map(values.flatMap(({ name, label }) => (label ? [] : [[name, name]])));
  return values.map(({ name, number, code = number, label }) => {
    const owner = label && owners.get(label.value);
    if (owner) report.error(label.place, `${owner} and ${name} would both be stored as ${JSON.stringify(label.value)}`);
    if (label) owners.set(label.value, name);
    return {
      name,
      number,
      ...(code !== number && { code }),
      ...(label && label.value !== name && { label: label.value }),
    };
  });
}

function isEntity(declaration: TypeDeclaration): declaration is EntityDeclaration {
  return 'fields' in declaration && declaration.table !== undefined;
}
