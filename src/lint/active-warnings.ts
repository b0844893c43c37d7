import type { Declared, ModelWarning } from '../model/entity.js';
import type { Config } from '../project/config.js';
import { readIgnoreComments } from './ignore-comments.js';
import { silence } from './silence.js';

/** For commands that do not lint: the model's warnings, less those that are switched off or silenced. */
export function activeWarnings({ warnings }: Declared, config: Config): ModelWarning[] {
  const paths = new Set(warnings.map(({ place }) => place.file));
  const comments = [...paths].flatMap((file) => readIgnoreComments(file, config));
  const remaining = new Set(silence(warnings, comments));
  return warnings.filter((warning) => remaining.has(warning) && config.lint.get(warning.rule)?.level !== 'off');
}
