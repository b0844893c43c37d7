import { resolve } from 'node:path';
import { type Diagnostic, throwIfErrors, withoutRepeats } from '../../errors.js';
import { byPlace } from '../../model/report.js';
import type { Config } from '../../project/config.js';
import { decodeText } from '../../project/decode.js';
import { withExcerpts } from '../../project/excerpts.js';
import type { Files } from '../../project/files.js';
import { readProtos } from '../../project/load-model.js';
import type { Api } from '../api.js';
import { AuthorizationReader } from './authorization.js';
import { checkLiterals } from './literals.js';
import { checkClashes } from './paths.js';
import { ApiReport } from './report.js';
import { readServices } from './services.js';
import { readApiSettings } from './settings.js';
import { ApiSource } from './source.js';
import { ApiTypes, byName } from './types.js';

/** Reads a project's protos and hope-wire.json. Errors, thrown all at once, and warnings come with their lines of source. */
export function readApi(config: Config, files: Files): { api: Api; warnings: Diagnostic[] } {
  const report = new ApiReport();
  const sources = readProtos(config, files).map((proto) => {
    const bytes = files.read(resolve(config.cwd, proto.file)) ?? new Uint8Array();
    return new ApiSource(proto, decodeText(bytes, proto.file, config.encoding));
  });
  const settings = readApiSettings(config, files, report);
  const types = new ApiTypes(sources, report);
  const authorization = new AuthorizationReader(settings.authority ?? {}, [...types.enums.values()], report);
  const { services, tags } = readServices(sources, { settings, types, authorization, report });
  checkClashes(
    services.flatMap(({ operations }) => operations),
    report,
  );
  const api: Api = {
    info: settings.info,
    externalDocs: settings.externalDocs,
    tags: [...settings.tags, ...tags].filter(({ name }, at, all) => all.findIndex((tag) => tag.name === name) === at),
    services,
    messages: types.withoutEntities(),
    enums: byName(types.enums.values()),
    authorities: authorization.authorities,
  };
  checkLiterals(api, report);

  const found = [...report.diagnostics, ...sources.flatMap(({ problems }) => problems.errors)];
  const diagnostics = withExcerpts(withoutRepeats(found).sort(byPlace), config, files);
  throwIfErrors(diagnostics);
  return { api, warnings: diagnostics };
}
