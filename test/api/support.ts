import { join } from 'node:path';
import type { Api, Operation } from '../../src/api/api.js';
import { readApi } from '../../src/api/read/index.js';
import { loadConfig } from '../../src/project/config.js';
import { diskFiles } from '../../src/project/files.js';
import { createProject, repositoryRoot } from '../support/project.js';

export function readFolder(cwd: string, proto?: readonly string[]): ReturnType<typeof readApi> {
  return readApi(loadConfig({ cwd, proto, env: {} }), diskFiles);
}

export function shopApi(): Api {
  return readFolder(join(repositoryRoot, 'fixtures'), ['shop/proto', 'shop-api/proto']).api;
}

/** Reads a project of one proto file, and perhaps a hope-wire.json. */
export function readProject(proto: string, wire?: object): ReturnType<typeof readApi> {
  const settings = wire && { 'resources/hope-wire.json': JSON.stringify(wire, null, 2) };
  return readFolder(createProject({ 'proto/app.proto': proto, ...settings }).cwd);
}

export const empty = 'google.protobuf.Empty';

export function rpc(name: string, operation: string, input = empty, output = empty): string {
  return `rpc ${name}(${input}) returns (${output}) { option (hope.swagger.operation) = { ${operation} }; }`;
}

export function service(...contents: string[]): string {
  return ['service Things {', ...contents, '}'].join('\n');
}

export function apiField(declaration: string, options: string): string {
  return `${declaration} [(hope.swagger.field) = { ${options} }];`;
}

export function operationsOf({ services }: Api): Operation[] {
  return services.flatMap(({ operations }) => operations);
}
