import type { AggregatedFieldOption, EntityFieldOption, ViewOption } from '../../proto/declarations.js';
import type { EntityDirectory } from '../entity-directory.js';
import { type NamingRule, snakeCase } from '../naming.js';
import type { ModelReport } from '../report.js';
import type { Value } from '../view.js';
import { aggregateOf } from './aggregates.js';
import { linkThatRepeats, optionalSides, type ResolvedJoin, tenantOf } from './joins.js';
import { type OutputNames, Outputs, type ViewOutput } from './outputs.js';
import { fieldsNamed, isTransient, type Side, type SideField, type ViewedEntity } from './side.js';
import { refuseAt, ViewError } from './view-error.js';

/** Chooses and names the columns of a view: its own fields, joined fields, the tenant, and then the aggregates. */
export class SelectListBuilder {
  readonly #outputs: Outputs;
  readonly #optional: ReadonlySet<string>;

  constructor(
    private readonly option: ViewOption,
    private readonly own: Side,
    private readonly links: readonly ResolvedJoin[],
    private readonly entities: EntityDirectory<ViewedEntity>,
    private readonly naming: NamingRule,
    private readonly report: ModelReport,
  ) {
    this.#outputs = new Outputs(naming);
    this.#optional = optionalSides(own, links);
  }

  select(): Outputs {
    const outputs = this.#outputs;
    const { option, own } = this;
    const ownFields = this.#chosen(own, option);
    for (const field of ownFields) outputs.add(outputs.claim(namesOf(field), option.place), this.plain(field));

    // The tenant's name is claimed before any joined field can take it.
    const tenantSide = [own, ...this.links.map((link) => link.side)].find(tenantOf);
    const tenant = ownFields.some((field) => field.isTenant) ? undefined : tenantSide && tenantOf(tenantSide);
    const tenantNames = tenant && tenantSide && outputs.claimJoined(namesOf(tenant), tenantSide.entity.baseName);

    for (const { side, option: reference } of this.links) {
      for (const field of this.#chosen(side, reference).filter(({ isTenant }) => !isTenant)) {
        outputs.add(outputs.claimJoined(namesOf(field), side.entity.baseName), this.plain(field));
      }
    }
    if (tenant && tenantNames) outputs.add(tenantNames, this.plain(tenant));

    const isGrouped = outputs.columns.length > 0 || option.aggregatedFields.some(({ type }) => type === 'DISTINCT');
    for (const aggregate of option.aggregatedFields) this.#addAggregate(aggregate, isGrouped);
    if (outputs.columns.length === 0) throw new ViewError('the view has no columns', option.place);
    return outputs;
  }

  /** A field without an aggregate. The tenant comes from a side that no outer join can leave empty, or by COALESCE. */
  plain(field: SideField): ViewOutput {
    const { type, source } = field;
    if (!field.isTenant) return { type, nullable: this.#mayBeNull(field), value: field.value, source };

    const tenants = [this.own, ...this.links.map((link) => link.side)].flatMap((side) => tenantOf(side) ?? []);
    const certain = tenants.find(({ value }) => !this.#optional.has(value.source));
    const values = (certain ? [certain] : tenants).map((tenant) => tenant.value);
    const value: Value = values[0] && values.length === 1 ? values[0] : { kind: 'coalesce', of: values };
    return { type, nullable: certain?.nullable ?? true, value, role: 'tenant_id', source };
  }

  #chosen(side: Side, { includes, excludes }: Pick<ViewOption, 'includes' | 'excludes'>): SideField[] {
    const excluded = excludes
      .filter(({ value }) => !isTransient(side, value))
      .flatMap((name) => fieldsNamed(side, name));
    if (includes.length > 0) return [...new Set(includes.flatMap((name) => fieldsNamed(side, name)))];
    return this.option.aggregatedFields.length > 0 ? [] : side.fields.filter((field) => !excluded.includes(field));
  }

  #addAggregate(option: AggregatedFieldOption, isGrouped: boolean): void {
    const type = option.type ?? 'COUNT';
    const operands = option.fields.flatMap((field) => this.#operands(field));
    const fields = operands.map((operand) => operand.field);
    const add = (name: string, output: ViewOutput): void => {
      const names = { field: name, column: this.naming(name) };
      this.#outputs.add(this.#outputs.claim(names, option.alias?.place ?? option.place), output);
    };
    const alias = option.alias?.value;

    if (type === 'DISTINCT') {
      if (fields.length === 0) throw new ViewError('DISTINCT needs a field', option.place);
      for (const field of fields) {
        const name = alias !== undefined && fields.length === 1 ? alias : `${alias ?? 'distinct'}_${field.name}`;
        add(name, this.plain({ ...field, isTenant: false }));
      }
      return;
    }

    const counts = type === 'COUNT' || type === 'COUNT_DISTINCT';
    add(alias ?? [type.toLowerCase(), ...fields.map(({ name }) => snakeCase(name))].join('_'), {
      ...aggregateOf(type, fields, option),
      // Without GROUP BY, an empty table still gives one row, in which all but COUNT are NULL.
      nullable: !counts && (!isGrouped || fields.some((field) => this.#mayBeNull(field))),
      ...((type === 'MIN' || type === 'MAX') && { source: fields[0]?.source }),
    });
    if (type === 'COUNT' || type === 'SUM' || type === 'AVG')
      this.#warnIfInflated(option, operands[0]?.side ?? this.own);
  }

  #operands({ entity, field, place }: EntityFieldOption): { side: Side; field: SideField }[] {
    let side = this.own;
    if (entity) {
      // In a self-join the name means the joined side, since the view's own needs no name.
      const named = this.entities.find(entity.value, this.own.entity, refuseAt(entity.place));
      const [link, another] = this.links.filter((candidate) => candidate.side.entity === named);
      if (another) throw new ViewError(`"${entity.value}" is ambiguous: the view joins it twice`, entity.place);
      if (link) side = link.side;
      else if (named !== side.entity) {
        throw new ViewError(`the view does not join ${named.name}`, entity.place, 'add it to `references`');
      }
    }
    if (field) return fieldsNamed(side, field).map((found) => ({ side, field: found }));
    if (side === this.own) return [];
    throw new ViewError(`which field of ${side.title} is not said`, place, 'set `field`');
  }

  #warnIfInflated({ type = 'COUNT', place }: AggregatedFieldOption, side: Side): void {
    const link = linkThatRepeats(this.own, this.links, side);
    if (!link) return;
    const message = `the join to ${link.side.title} can repeat a row of ${side.title}, which inflates this ${type}`;
    const hint =
      type === 'COUNT' ? 'use COUNT_DISTINCT of a key' : 'aggregate in a view of its own, and join that view';
    this.report.warn('inflated-aggregate', place, message, hint);
  }

  #mayBeNull({ nullable, value }: SideField): boolean {
    return nullable || this.#optional.has(value.source);
  }
}

function namesOf({ name, value }: SideField): OutputNames {
  return { field: name, column: value.column };
}
