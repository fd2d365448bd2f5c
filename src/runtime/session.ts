import { fail, messageOf } from '../errors/kolo-error.js';

import { didYouMean } from '../errors/suggest.js';
import { BUILT_IN_SOURCES } from '../sources/index.js';
import { ENGINE_CHOICES, type Result, type RunOptions, type Session, type SessionOptions } from './api.js';
import { Connections } from './connections.js';
import { Engines } from './engines.js';
import { parameterConstants } from './parameters.js';
import { resolvePath } from './paths.js';
import { prepareScript } from './prepare.js';
import { Reporter } from './reporter.js';
import { Resources } from './resources.js';
import { ScriptRun, type SessionState } from './script-run.js';
import { Secrets } from './secrets.js';
import { SourceRegistry } from './source-registry.js';
import { Variables } from './variables.js';

async function runScript(state: SessionState, text: string, options: RunOptions, signal: AbortSignal): Promise<Result> {
  try {
    const source = { name: options.file ?? '<script>', text: text.replace(/^\ufeff/, '') };
    const steps = prepareScript(source, state, (message, details) => state.reporter.warn(message, details));
    return await new ScriptRun(state, parameterConstants(options.params ?? {}), signal).run(steps);
  } catch (error) {
    throw state.reporter.publicError(error, undefined);
  }
}

/** Opens a session: tables, variables, connections and sources that no other session sees. */
export async function openSession(options: SessionOptions = {}): Promise<Session> {
  const { engine = 'auto', home, variables = {}, plugins = [], onEvent } = options;
  if (!ENGINE_CHOICES.includes(engine)) {
    fail('invalid-option', `unknown engine ${engine}`, { hint: didYouMean(String(engine), ENGINE_CHOICES, 'engines') });
  }
  const [secrets, resources, workingDirectory] = [new Secrets(), new Resources(), process.cwd()];
  const sources = new SourceRegistry(secrets);
  await sources.add([BUILT_IN_SOURCES, plugins]);
  const state: SessionState = {
    secrets,
    resources,
    variables: new Variables(
      Object.entries(variables).map(([name, value]) => [name, [String(value)]]),
      (name, text) => secrets.notice(name, text),
    ),
    connections: new Connections(sources),
    tables: new Map(),
    copied: new Set(),
    engines: new Engines(engine, resources),
    reporter: new Reporter(secrets, onEvent),
    resolvePath: (path) => resolvePath(path, workingDirectory, home),
  };

  const closing = new AbortController();
  // Scripts of one session run one after another, since each may change what the next one sees.
  let queue: Promise<unknown> = Promise.resolve();
  let closed: Promise<void> | undefined;
  return {
    async run(script, runOptions = {}) {
      if (closed) fail('session-closed', 'the session is closed', { hint: 'open a new one' });
      const signal = runOptions.signal ? AbortSignal.any([runOptions.signal, closing.signal]) : closing.signal;
      const result = queue.then(() => runScript(state, script, runOptions, signal));
      queue = result.catch(() => undefined);
      return result;
    },
    sources: () => sources.list(),
    mask: (text) => secrets.mask(text),
    close() {
      closing.abort();
      closed ??= queue.then(() =>
        resources.close((error) => state.reporter.warn(`could not clean up: ${messageOf(error)}`)),
      );
      return closed;
    },
  };
}
