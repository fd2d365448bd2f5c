import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { LOOPBACK } from './processes.mjs';

export interface Cuts {
  /** Connections are cut each time this many more bytes have gone to the server. */
  readonly everyBytes: number;
  readonly times: number;
  /** Lets the request through and cuts its reply, so that the client cannot know that it was carried out. */
  readonly losesReply?: boolean;
}

/** A loopback proxy to a port, which cuts connections in the middle of their traffic. */
export async function cuttingProxy(target: number, { everyBytes, times, losesReply }: Cuts, port = 0) {
  const sockets = new Set<Socket>();
  let [sent, cuts] = [0, 0];
  const server = createServer((client) => {
    const upstream = connect(target, LOOPBACK);
    let isDoomed = false;
    const close = () => {
      for (const socket of [client, upstream]) sockets.delete(socket.destroy());
    };
    for (const socket of [client, upstream]) sockets.add(socket.setNoDelay().on('error', close).on('close', close));
    client.on('data', (bytes) => {
      sent += bytes.length;
      if (!isDoomed && cuts < times && sent >= everyBytes * (cuts + 1)) {
        cuts++;
        isDoomed = true;
        if (!losesReply) return upstream.write(bytes.subarray(0, bytes.length >> 1), close);
      }
      return (!isDoomed || losesReply) && upstream.write(bytes);
    });
    upstream.on('data', (bytes) => (isDoomed ? close() : client.write(bytes)));
  });
  await once(server.listen(port, LOOPBACK), 'listening');
  onTestFinished(async () => {
    for (const socket of sockets) socket.destroy();
    await once(server.close(), 'close');
  });
  return { port: (server.address() as AddressInfo).port, cuts: () => cuts };
}
