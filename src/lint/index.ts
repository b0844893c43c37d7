import { type Diagnostic, throwIfErrors } from '../errors.js';
import type { Entity, Model } from '../model/entity.js';
import { byPlace } from '../model/report.js';
import { type Config, configuredDialect } from '../project/config.js';
import { withExcerpts } from '../project/excerpts.js';
import { suggestOrList } from '../suggest.js';
import { columnViolations } from './column-rules.js';
import { reusedNumbers, type SchemaHistory } from './field-numbers.js';
import { foreignKeyViolations } from './foreign-key-rules.js';
import { readIgnoreComments } from './ignore-comments.js';
import { indexViolations } from './index-rules.js';
import { layerImports } from './layers.js';
import { policyViolations } from './policy-rules.js';
import { reservedNames } from './reserved-names.js';
import { isRuleId, type LintFinding, type LintViolation, ruleIds } from './rules.js';
import { silence } from './silence.js';
import { uniqueKeyViolations } from './unique-rules.js';

export type { LintFinding } from './rules.js';

/** The rules' findings and the model's warnings, by file and line. Throws if the config names an unknown rule. */
export function lint(model: Model, config: Config, history: SchemaHistory = {}): LintFinding[] {
  refuseUnknownRules(config);
  const violations = [
    ...warningsWithTables(model),
    ...model.entities.flatMap((entity) => [...columnViolations(entity), ...indexViolations(entity, model)]),
    ...uniqueKeyViolations(model),
    ...foreignKeyViolations(model),
    ...policyViolations(model),
    ...reservedNames(model, configuredDialect(config)),
    ...reusedNumbers(model, history),
    ...layerImports(model, config),
  ];
  const comments = model.sources.flatMap(({ file }) => readIgnoreComments(file, config));
  const findings = silence(violations, comments).flatMap((violation): LintFinding[] => {
    const severity = config.lint.get(violation.rule)?.level ?? 'warning';
    return severity === 'off' ? [] : [{ ...violation, severity }];
  });
  return withExcerpts(findings.sort(byPlace), config);
}

function refuseUnknownRules(config: Config): void {
  const errors = [...config.lint].flatMap(([id, { place }]): Diagnostic[] =>
    isRuleId(id)
      ? []
      : [{ severity: 'error', message: `unknown lint rule "${id}"`, place, hint: suggestOrList(id, ruleIds) }],
  );
  throwIfErrors(withExcerpts(errors, config));
}

/** A warning belongs to the last entity that starts before it. */
function warningsWithTables({ entities, warnings }: Model): LintViolation[] {
  const violations: LintViolation[] = [];
  let owner: Entity | undefined;
  for (const item of [...entities, ...warnings].sort(byPlace)) {
    if (!('rule' in item)) owner = item;
    else violations.push(owner && item.rule !== 'column-without-table' ? { ...item, table: owner.table.name } : item);
  }
  return violations;
}
