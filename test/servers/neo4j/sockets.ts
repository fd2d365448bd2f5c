import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { LOOPBACK } from '../support/processes.mjs';
import { PORT } from './server.mjs';

const quiet = (socket: Socket) => socket.setNoDelay().on('error', () => undefined);

/** A loopback listener, which stops when the test ends. */
export async function listener(onSocket: (socket: Socket) => void) {
  const server = createServer((socket) => onSocket(quiet(socket).resume()));
  await once(server.listen(0, LOOPBACK), 'listening');
  onTestFinished(() => void server.close());
  return { server, port: (server.address() as AddressInfo).port };
}

/** Pairs each client with a connection to the test server. `join` passes the bytes between them. */
export async function relay(join: (client: Socket, upstream: Socket) => void): Promise<number> {
  return (await listener((client) => join(client, quiet(connect(PORT, LOOPBACK))))).port;
}
