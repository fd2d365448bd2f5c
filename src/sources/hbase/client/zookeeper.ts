import type { Socket } from 'node:net';
import zookeeper from 'node-zookeeper-client';
import { type Address, addressText } from './connection.js';
import { kerberosRequired, silentFor, socketTrouble, Unreachable } from './failures.js';
import { ServerNote } from './messages.js';

/** The client's inner part. Left alone, it reconnects for ever, hides why, and throws from its socket's handler. */
interface Link {
  socket?: Socket;
  connectTimeoutHandler?: NodeJS.Timeout;
  connect(): void;
  onSocketError(error: Error): void;
  onSocketData(bytes: Buffer): void;
}

const HINT = 'check zk, and that ZooKeeper runs';

/** Reads one node from one server, in a session of its own. Undefined when there is no such node. */
function readFrom(server: Address, path: string, timeout: number, signal: AbortSignal): Promise<Buffer | undefined> {
  const name = `ZooKeeper at ${addressText(server)}`;
  const client = zookeeper.createClient(addressText(server), { sessionTimeout: 2 * timeout });
  const link = (client as unknown as { connectionManager: Link }).connectionManager;
  return new Promise((resolve, reject) => {
    const end = (error: unknown): void => {
      reject(error);
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      // The client makes its socket on the next tick.
      process.nextTick(() => {
        clearTimeout(link.connectTimeoutHandler);
        link.socket?.destroy();
      });
    };
    const abort = (): void => end(signal.reason);
    const giveUp = (reason: string): void => end(new Unreachable(`cannot reach ${name}: ${reason}`, HINT));
    const timer = setTimeout(() => giveUp(silentFor(timeout)), timeout);
    signal.addEventListener('abort', abort);

    const receive = link.onSocketData.bind(link);
    link.onSocketData = (bytes) => {
      try {
        receive(bytes);
      } catch {
        giveUp("its answer is not in ZooKeeper's protocol");
      }
    };
    link.onSocketError = (error) => giveUp(socketTrouble(error));
    client.connect();
    link.connect = () => giveUp('the connection was closed');

    client.getData(path, (error, data) => {
      const code = error && 'code' in error ? error.code : undefined;
      if (code === zookeeper.Exception.NO_AUTH) return end(kerberosRequired(name));
      if (error && code !== zookeeper.Exception.NO_NODE) return giveUp(String(error));
      client.close();
      // The request that ends the session is written first.
      setImmediate(() => {
        resolve(data);
        end(undefined);
      });
    });
  });
}

/** A node holds a marker byte, a length and that many bytes about its writer, then "PBUF" and the message. */
function addressIn(node: Buffer): Address | undefined {
  const start = node[0] === 0xff && node.length > 5 ? 5 + node.readUInt32BE(1) : 0;
  if (node.toString('latin1', start, start + 4) !== 'PBUF') return undefined;
  const { host, port } = ServerNote.decode(node.subarray(start + 4)).server ?? {};
  return host && port ? { host, port } : undefined;
}

/** The server that a node names, from whichever member of the quorum answers first. */
export async function readServerNode(
  quorum: readonly Address[],
  path: string,
  timeout: number,
  signal: AbortSignal,
): Promise<Address | undefined> {
  signal.throwIfAborted();
  const answered = new AbortController();
  try {
    const node = await Promise.any(
      quorum.map((server) => readFrom(server, path, timeout, AbortSignal.any([signal, answered.signal]))),
    );
    return node && addressIn(node);
  } catch (error) {
    const errors: unknown[] = error instanceof AggregateError ? error.errors : [error];
    if (!errors.every((each) => each instanceof Unreachable))
      throw errors.find((each) => !(each instanceof Unreachable));
    throw new Unreachable(errors.map(({ message }) => message).join('; '), HINT);
  } finally {
    answered.abort();
  }
}
