import { relative, resolve, sep } from 'node:path';
import type { Model } from '../model/entity.js';
import type { Config } from '../project/config.js';
import type { LintViolation } from './rules.js';

const layers = ['api', 'domain', 'infra'];

export function layerImports({ sources }: Model, { cwd, proto }: Config): LintViolation[] {
  const importPaths = (file: string): string[] =>
    proto
      .map((root) => relative(root, resolve(cwd, file)).replaceAll(sep, '/'))
      .filter((path) => !path.startsWith('../'));
  // ApiHug's own domain/annotations.proto is not among these.
  const ownFiles = new Set(sources.flatMap(({ file }) => importPaths(file)));

  return sources.flatMap(({ file, imports }) => {
    const from = layerOf(importPaths(file)[0] ?? '');
    return imports.flatMap(({ value, place }): LintViolation[] => {
      const to = layerOf(value);
      const crosses = (from === 'api' && to === 'domain') || (from === 'domain' && to === 'api');
      if (!crosses || !ownFiles.has(value)) return [];
      const message = `a file under ${from}/ imports ${value}, which ties the API to the tables`;
      return [{ rule: 'layer-import', message, hint: 'move what they share to infra/', place }];
    });
  });
}

function layerOf(path: string): string | undefined {
  return path.split('/').find((folder) => layers.includes(folder));
}
