import { onTestFinished } from 'vitest';
import { clientDefinition } from '../../src/codegen/definition.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { connect } from '../../src/runtime/index.js';
import type { Engine } from './engines.js';
import { createProject } from './project.js';

/** A database that was migrated to these declarations, and a client for it. */
export async function migratedClient(engine: Engine, declarations: string[], files: Record<string, string> = {}) {
  const [raw, project] = [await engine.createDatabase(), createProject(files)];
  project.declare(...declarations);
  await project.ok('diff', '--write', 'init', '--url', raw.url);
  await project.ok('migrate', '--url', raw.url);
  const config = loadConfig({ cwd: project.cwd });
  const definition = clientDefinition(loadModel(config), undefined, config.int64);
  const db = await connect(definition, raw.url);
  onTestFinished(() => db.close());
  return { raw, db, project, definition };
}
