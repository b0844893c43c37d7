import type { Located } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import type { Api, Authorization, Enumeration } from '../api.js';
import type { AuthorizationOption } from './options.js';
import type { ApiReport } from './report.js';
import type { ApiSettings } from './settings.js';

/** Reads who may call each operation, and holds the authorities against the enum that hope-wire.json names. */
export class AuthorizationReader {
  readonly authorities: Api['authorities'];
  /** Nothing more need be said of a missing enum. */
  private isExplained: boolean;

  constructor(
    { enumClass, codePrefix = 0 }: NonNullable<ApiSettings['authority']>,
    enums: readonly Enumeration[],
    private readonly report: ApiReport,
  ) {
    const enumeration = enums.find(({ fullName }) => fullName === enumClass?.value);
    this.authorities = enumeration && { enumeration, codePrefix };
    this.isExplained = enumClass !== undefined;
    if (!enumClass || enumeration) return;
    const names = enums.map(({ fullName }) => fullName);
    const elsewhere = names.find((name) => name.split('.').at(-1) === enumClass.value.split('.').at(-1));
    const hint = elsewhere ? `did you mean "${elsewhere}"?` : didYouMean(enumClass.value, names);
    report.error(enumClass.place, `no proto declares the enum ${enumClass.value}`, hint);
  }

  read(option: AuthorizationOption): Authorization | undefined {
    const { lowLimitRiskyMode: mode, expression, authorizationStruct, rbac = authorizationStruct, place } = option;
    if ([mode, expression, option.rbac, authorizationStruct].filter(Boolean).length > 1)
      this.report.error(place, 'an authorization takes only one of "low_limit_risky_mode", "rbac" and "expression"');
    if (!rbac) return mode ? { mode } : expression ? { expression } : undefined;

    const { roles, predefinedRoleChecker: checker, authorities, combinator = 'AND' } = rbac;
    if (roles && checker) this.report.error(rbac.place, '"roles" and "predefined_role_checker" are both set');
    for (const authority of authorities) this.check(authority);
    return {
      rbac: {
        roles: roles?.roles ?? [],
        predefinedRoleChecker: checker === 'NA' ? undefined : checker,
        authorities: authorities.map(({ value }) => value),
        combinator,
      },
    };
  }

  private check({ value, place }: Located): void {
    if (this.authorities) {
      const { fullName, values } = this.authorities.enumeration;
      const names = values.map(({ name }) => name);
      if (!names.includes(value))
        this.report.error(
          place,
          `unknown authority "${value}": ${fullName} has no such value`,
          didYouMean(value, names),
        );
    } else if (!this.isExplained) {
      this.isExplained = true;
      const hint =
        'name their enum as "authority": { "enumClass": … } in resources/hope-wire.json, beside the proto root';
      this.report.warn(place, 'authorities are not checked', hint);
    }
  }
}
