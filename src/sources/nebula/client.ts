import { setTimeout as sleep } from 'node:timers/promises';
import { delayBeforeRetry, fail, messageOf } from '../../plugin/index.js';
import type { Endpoint } from './endpoints.js';
import { failureOf, isSessionLost, LinkError, ServerError } from './errors.js';
import { quoteName } from './ngql.js';
import type { Settings } from './params.js';
import { Connection } from './wire/connection.js';
import type { Reply } from './wire/reply.js';

const RECONNECT_DELAY_MS = 200;
const SCHEMA_POLL_MS = 100;

export interface Cluster {
  readonly endpoints: readonly Endpoint[];
  readonly settings: Settings;
}

interface Link {
  readonly name: string;
  readonly connection: Connection;
  readonly session: bigint;
  isInSpace: boolean;
}

export interface RequestOptions {
  /** Set for a request that must not need the space, which may not exist yet. */
  readonly isGlobal?: boolean;
  /** Set when what the request names is known to exist, so that a daemon which denies it is only behind. */
  readonly awaitsSchema?: boolean;
  readonly spillPath?: string;
}

/** A session on whichever graphd answers. It logs in on first use, and again whenever it must. */
export class GraphClient {
  #link: Link | undefined;
  /** Sessions outlive their connections, and a server allows only so many. */
  #abandoned: bigint[] = [];

  /** `turn` picks the first address to try, so that clients spread over the servers. */
  constructor(
    private readonly cluster: Cluster,
    private readonly signal: AbortSignal,
    private turn = 0,
  ) {}

  /** Runs `work` on a client that is known to connect, and closes it. */
  static async using<T>(cluster: Cluster, signal: AbortSignal, work: (client: GraphClient) => Promise<T>): Promise<T> {
    const client = new GraphClient(cluster, signal);
    try {
      await client.#connectFirst();
      return await work(client);
    } finally {
      await client.close();
    }
  }

  /** Sends the request once, or twice if the server says that it did not run for want of a session. */
  async attempt(ngql: string, options: RequestOptions = {}): Promise<Reply> {
    try {
      return await this.#send(ngql, options);
    } catch (error) {
      if (!isSessionLost(error)) throw error;
      return this.#send(ngql, options);
    }
  }

  /** Sends the request until it works, or fails for good. */
  async query(ngql: string, options: RequestOptions = {}): Promise<Reply> {
    const { schemaTimeout } = this.cluster.settings;
    const deadline = performance.now() + schemaTimeout;
    for (let retry = 0; ; ) {
      try {
        return await this.attempt(ngql, options);
      } catch (error) {
        const failure = failureOf(error);
        const isBehind = failure === 'lag' && (options.awaitsSchema || this.#link?.isInSpace === false);
        if (!isBehind && failure !== 'passing') throw error;
        if (isBehind && performance.now() > deadline)
          fail('io', `the schema is still not usable after ${schemaTimeout} ms: ${messageOf(error)}`, {
            hint: 'check the servers, or raise schemaTimeout',
          });
        const delay = isBehind ? SCHEMA_POLL_MS : delayBeforeRetry(error, retry++, this.cluster.settings);
        await sleep(delay, undefined, { signal: this.signal });
      }
    }
  }

  async close(): Promise<void> {
    const link = this.#link;
    this.#link = undefined;
    link?.connection.signOut(link.session);
    await link?.connection.close();
  }

  async #send(ngql: string, { isGlobal, spillPath }: RequestOptions): Promise<Reply> {
    const { requestTimeout: timeout, spaceName } = this.cluster.settings;
    const link = this.#link ?? (await this.#connect());
    const call = { timeout, signal: this.signal, spillPath };
    try {
      if (!link.isInSpace && !isGlobal) {
        await link.connection.execute(link.session, `USE ${quoteName(spaceName)}`, call);
        link.isInSpace = true;
      }
      return await link.connection.execute(link.session, ngql, call);
    } catch (error) {
      if (isSessionLost(error)) await this.close();
      if (!(error instanceof LinkError)) throw error;
      this.#abandoned.push(link.session);
      this.#link = undefined;
      this.turn++;
      throw new LinkError(`lost NebulaGraph at ${link.name}: ${error.message}`);
    }
  }

  async #connectFirst(): Promise<Link> {
    const { connectionRetry, enableGraphSSL } = this.cluster.settings;
    for (let retry = 0; ; retry++) {
      try {
        return await this.#connect();
      } catch (error) {
        if (!(error instanceof LinkError)) throw error;
        const hint = `check graphAddress, and ${enableGraphSSL ? 'the TLS options' : 'whether the server needs enableGraphSSL="true"'}`;
        if (!error.isBrief || retry >= connectionRetry) fail('connection-failed', error.message, { hint });
        await sleep(RECONNECT_DELAY_MS, undefined, { signal: this.signal });
      }
    }
  }

  /** Tries each address once. */
  async #connect(): Promise<Link> {
    const { endpoints, settings } = this.cluster;
    const first = this.turn % endpoints.length;
    const faults: string[] = [];
    let isBrief = true;
    for (const endpoint of [...endpoints.slice(first), ...endpoints.slice(0, first)]) {
      const connection = new Connection(endpoint);
      try {
        const session = await connection.logIn(settings.user, settings.passwd, {
          timeout: settings.timeout,
          signal: this.signal,
        });
        for (const old of this.#abandoned.splice(0)) connection.signOut(old);
        this.#link = { name: endpoint.name, connection, session, isInSpace: false };
        return this.#link;
      } catch (error) {
        await connection.close();
        this.signal.throwIfAborted();
        const reason = (error instanceof ServerError && error.reason) || messageOf(error);
        if (error instanceof ServerError && error.code === ServerError.BAD_LOGIN)
          fail(
            'connection-failed',
            `NebulaGraph at ${endpoint.name} refused the login of ${settings.user}: ${reason}`,
            { hint: 'check user and passwd' },
          );
        faults.push(`${endpoint.name} (${reason})`);
        isBrief &&= !(error instanceof LinkError) || error.isBrief;
        this.turn++;
      }
    }
    throw new LinkError(`cannot connect to NebulaGraph at ${faults.join(' or ')}`, isBrief);
  }
}
