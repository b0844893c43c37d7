import { posix } from 'node:path';
import type { Place } from '../../errors.js';
import { configFileName } from '../../project/config.js';
import type { Finding, Level, Report } from '../report.js';
import { explainRule } from '../rules.js';
import { inFull } from './wording.js';

const sarifLevels: Record<Level, string> = { error: 'error', danger: 'error', warning: 'warning', note: 'note' };

export function sarif(report: Report): object {
  const oneOfEachRule = new Map(report.findings.map((finding) => [finding.rule, finding]));
  // GitHub refuses a whole log for one result without a location.
  const project: Place = { file: posix.join(report.project, configFileName), line: 1, column: 1 };
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: {
          driver: { name: 'hope-db', rules: [...oneOfEachRule.values()].map(ruleOf) },
        },
        results: report.findings.map((finding) => ({
          ruleId: finding.rule,
          level: sarifLevels[finding.level],
          message: { text: literal(`${finding.title}: ${inFull(finding, report).join('\n')}`) },
          locations: [locationOf(finding.place ?? project)],
          properties: { level: finding.level, dialects: finding.dialects },
        })),
      },
    ],
  };
}

/** GitHub requires all three texts. */
function ruleOf(finding: Finding): object {
  const { description, help } = explainRule(finding);
  return {
    id: finding.rule,
    shortDescription: { text: finding.title },
    fullDescription: { text: description },
    help: { text: help },
  };
}

/** In a SARIF message, square brackets make a link and braces a placeholder. */
function literal(text: string): string {
  return text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&');
}

function locationOf({ file, line, column }: Place): object {
  return {
    physicalLocation: {
      artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/'), uriBaseId: '%SRCROOT%' },
      region: { startLine: line, startColumn: column },
    },
  };
}
