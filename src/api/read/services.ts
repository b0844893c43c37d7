import { formatPlace } from '../../model/report.js';
import type { Located } from '../../proto/declarations.js';
import type { ProtoStatement } from '../../proto/outline.js';
import type { Operation, Service, Tag, ValueType } from '../api.js';
import type { AuthorizationReader } from './authorization.js';
import { commentOn } from './declarations.js';
import { shortNames } from './names.js';
import type { OperationOption, ServiceOption } from './options.js';
import { checkVariables, joinPath } from './paths.js';
import type { ApiReport } from './report.js';
import { readRequest, type ServiceContext } from './requests.js';
import { readResponse } from './responses.js';
import { type Rpc, readRpc, serviceName } from './rpcs.js';
import type { ApiSettings } from './settings.js';
import type { ApiSource } from './source.js';
import type { ApiTypes } from './types.js';

interface Project {
  readonly settings: ApiSettings;
  readonly types: ApiTypes;
  readonly authorization: AuthorizationReader;
  readonly report: ApiReport;
}

interface Context extends Project, ServiceContext {
  /** The service's name in the Api. */
  readonly service: string;
  readonly svc: ServiceOption | undefined;
}

const methods = ['get', 'put', 'post', 'delete', 'patch'] as const;

/** The services that have operations, and the tags that they describe. */
export function readServices(sources: readonly ApiSource[], project: Project): { services: Service[]; tags: Tag[] } {
  const declared = sources.flatMap((source) =>
    source.services.flatMap((statement) => {
      const name = serviceName(statement, source.problems);
      if (!name) return [];
      const owner = [source.proto.package, name.value].filter(Boolean).join('.');
      return { source, statement, owner, value: owner, place: name.place };
    }),
  );
  refuseRepeats(declared, project.report);
  const names = shortNames(declared.map(({ owner }) => owner));
  const services: Service[] = [];
  const tags: Tag[] = [];
  for (const { source, statement, owner } of declared) {
    const { option: svc, deprecated } = source.annotationsOf(statement, 'a service');
    const name = names.get(owner) ?? owner;
    const operations = readOperations(statement, { ...project, source, owner, service: name, svc }).map((operation) =>
      deprecated ? { ...operation, deprecated } : operation,
    );
    if (operations.length === 0) continue;
    services.push({ name, description: svc?.description ?? commentOn(statement), operations });
    if (svc?.tag?.name) tags.push({ name: svc.tag.name, description: svc.tag.description });
  }
  return { services, tags };
}

function refuseRepeats(names: readonly Located[], report: ApiReport): void {
  const firsts = new Map<string, Located>();
  for (const name of names) {
    const first = firsts.get(name.value);
    if (first) report.error(name.place, `${name.value} is already declared at ${formatPlace(first.place)}`);
    else firsts.set(name.value, name);
  }
}

function readOperations({ statements }: ProtoStatement, context: Context): Operation[] {
  const { source, svc, report } = context;
  const names: Located[] = [];
  const operations = statements.flatMap((statement) => {
    const errors = source.problems.errors.length;
    const rpc = readRpc(statement, source.problems);
    const { option, deprecated } = source.annotationsOf(statement, 'an rpc');
    // What is left of an option with a mistake in it would seem to have more.
    if (!rpc || source.problems.errors.length > errors) return [];
    names.push(rpc.name);
    if (option) return readOperation(rpc, { deprecated, description: commentOn(statement), ...option }, context) ?? [];
    if (svc && source.isWhole)
      report.warn(rpc.name.place, `${rpc.name.value} has no (hope.swagger.operation), so it is left out`);
    return [];
  });
  refuseRepeats(names, report);
  return operations;
}

function readOperation(rpc: Rpc, option: OperationOption, context: Context): Operation | undefined {
  const { source, svc, settings, report } = context;
  const [route, second] = methods.flatMap((method) => (option[method] ? { method, path: option[method] } : []));
  if (!route) return report.error(option.place, `the operation needs a path under one of ${methods.join(', ')}`);
  if (second)
    report.error(second.path.place, `an rpc has one method, but this has "${route.method}" and "${second.method}"`);
  const { responses, schemes, security, extensions, requestSchema, responseSchema, externalDocs: docs } = option;
  report.ignore({
    responses,
    schemes,
    security,
    extensions,
    request_schema: requestSchema,
    response_schema: responseSchema,
  });
  if (docs && !docs.url) report.error(docs.place, '"external_docs" lacks "url"');

  const parts = [settings.apiRootOf(source.proto.file), svc?.path, route.path].filter((part) => part !== undefined);
  const inPath = (option.parameters?.parameter ?? []).flatMap((one) => (one.in === 'PATH' && one.name) || []);
  checkVariables(parts, inPath, report);
  const input = { type: typeOf(rpc.input, context), place: rpc.input.place };
  return {
    name: rpc.name.value,
    id: option.operationId?.value ?? `${context.service}_${rpc.name.value}`,
    place: rpc.name.place,
    method: route.method,
    path: joinPath(parts, report),
    tags: option.tags.length > 0 ? [...new Set(option.tags)] : [svc?.tag?.name ?? []].flat(),
    summary: option.summary,
    description: option.description,
    externalDocs: docs?.url ? { url: docs.url, description: docs.description } : undefined,
    ...readRequest(route.method, input, option, context),
    response: readResponse(typeOf(rpc.output, context), option, report),
    authorization: option.authorization && context.authorization.read(option.authorization),
    deprecated: option.deprecated ?? false,
    hidden: option.hide ?? false,
    internal: option.internal ?? false,
    priority: option.priority === 'NA' ? undefined : option.priority,
    group: option.group,
    questions: option.questions,
  };
}

/** Undefined for `google.protobuf.Empty`, and after an error. */
function typeOf(written: Rpc['input'], { owner, types, report }: Context): ValueType | undefined {
  if (written.isStream) report.error(written.place, 'an HTTP operation cannot have a stream');
  return /^\.?google\.protobuf\.Empty$/.test(written.value) ? undefined : types.resolve(written, owner);
}
