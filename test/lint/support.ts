import { type LintFinding, lint } from '../../src/lint/index.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { createProject } from '../support/project.js';
import { entity, protoFile } from '../support/proto.js';

export function item(options: string, ...fields: string[]): string {
  return entity('Item', options.includes('wires') ? options : `wires: [IDENTIFIABLE] ${options}`, ...fields);
}

/** One file's declarations, or a project's files by path. */
export type Source = string | Record<string, string>;

export function findingsOf(source: Source, settings: object = {}): LintFinding[] {
  const files = typeof source === 'string' ? { 'proto/app.proto': protoFile(source) } : source;
  const { cwd } = createProject({ 'hope-db.config.json': JSON.stringify(settings), ...files });
  const config = loadConfig({ cwd, env: {} });
  return lint(loadModel(config), config);
}

export function rulesOf(source: Source, settings?: object): string[] {
  return findingsOf(source, settings).map(({ rule }) => rule);
}
