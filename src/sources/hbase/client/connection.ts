import { connect, type Socket } from 'node:net';
import protobuf from 'protobufjs/light.js';
import { kerberosRequired, ServerFailure, silentFor, socketTrouble, Unreachable } from './failures.js';
import { CallHeader, Greeting, type Method, ReplyHeader } from './messages.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}
export const addressText = ({ host, port }: Address): string => `${host}:${port}`;

export interface Answer<Reply> {
  readonly reply: Reply;
  /** The cells that follow the reply. */
  readonly cells: Buffer;
}

interface Call {
  /** Reads the rest of a frame, after its header. */
  answer(reader: protobuf.Reader, frame: Buffer): void;
  reject(error: unknown): void;
  readonly timer: NodeJS.Timeout;
}

/** The protocol's name and version, and the code of simple authentication. */
const PREAMBLE = Buffer.from('HBas\x00\x50', 'latin1');
const CELL_CODEC = 'org.apache.hadoop.hbase.codec.KeyValueCodec';
const HINT = 'check that it runs; if it is known by another address from here, give that in serverMap';

function framed(parts: readonly Uint8Array[]): Buffer {
  const frame = Buffer.concat([Buffer.alloc(4), ...parts]);
  frame.writeUInt32BE(frame.length - 4);
  return frame;
}

/** One socket to a service of one server. Calls overlap, and all of them fail when it breaks. */
export class Connection {
  readonly #socket: Socket;
  readonly #name: string;
  readonly #calls = new Map<number, Call>();
  #lastId = 0;
  #chunks: Buffer[] = [];
  #received = 0;
  #needed = 4;
  #failure: unknown;

  constructor(address: Address, service: string, user: string, connectTimeout: number) {
    this.#name = `the HBase ${service === 'MasterService' ? 'master' : 'region server'} at ${addressText(address)}`;
    this.#socket = connect({ ...address, noDelay: true, timeout: connectTimeout })
      .on('connect', () => this.#socket.setTimeout(0))
      .on('timeout', () => this.#break(silentFor(connectTimeout)))
      .on('data', (chunk) => this.#receive(chunk))
      .on('error', (error) => this.#break(socketTrouble(error)))
      .on('close', () => this.#break('the connection was closed'))
      // A call's timer keeps the process alive; an idle socket should not.
      .unref();
    this.#socket.write(
      Buffer.concat([PREAMBLE, framed([Greeting.encode({ user: { name: user }, service, cellCodec: CELL_CODEC })])]),
    );
  }

  get isBroken(): boolean {
    return this.#socket.destroyed;
  }

  call<Request, Reply>(
    method: Method<Request, Reply>,
    request: Request,
    timeout: number,
    cells: Buffer,
  ): Promise<Answer<Reply>> {
    return new Promise((resolve, reject) => {
      if (this.isBroken) throw this.#failure;
      const id = ++this.#lastId;
      const { length } = cells;
      // With the timeout, the server drops a call that it has not begun by the time Kolo gives up on it.
      const header = { id, method: method.name, hasRequest: true, cells: length > 0 ? { length } : undefined, timeout };
      this.#socket.write(framed([CallHeader.encodeDelimited(header), method.request.encodeDelimited(request), cells]));
      this.#calls.set(id, {
        answer: (reader, frame) =>
          resolve({ reply: method.reply.decode(reader.bytes()), cells: frame.subarray(reader.pos) }),
        reject,
        timer: setTimeout(() => this.#break(silentFor(timeout)), timeout),
      });
    });
  }

  close(reason: unknown): void {
    this.#failure ??= reason;
    this.#socket.destroy();
    for (const { reject, timer } of this.#calls.values()) {
      clearTimeout(timer);
      reject(this.#failure);
    }
    this.#calls.clear();
  }

  #break(reason: string): void {
    this.close(new Unreachable(`cannot reach ${this.#name}: ${reason}`, HINT));
  }

  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#received += chunk.length;
    if (this.#received < this.#needed) return;
    let rest = Buffer.concat(this.#chunks);
    try {
      for (;;) {
        this.#needed = rest.length < 4 ? 4 : 4 + rest.readUInt32BE();
        if (rest.length < this.#needed) break;
        this.#dispatch(rest.subarray(4, this.#needed));
        rest = rest.subarray(this.#needed);
      }
    } catch {
      this.#break("its answer is not in HBase's protocol");
    }
    [this.#chunks, this.#received] = [[rest], rest.length];
  }

  #dispatch(frame: Buffer): void {
    const reader = protobuf.Reader.create(frame);
    const { id = 0, failure } = ReplyHeader.decode(reader.bytes());
    const call = this.#calls.get(id);
    if (!call) {
      // An answer to no call is the server's refusal of the whole connection.
      if (!failure) throw new RangeError(`no call ${id}`);
      const wantsKerberos = /authentication is required|kerberos|sasl/i.test(failure.trace ?? '');
      this.close(wantsKerberos ? kerberosRequired(this.#name) : new ServerFailure(failure));
      return;
    }
    if (failure) call.reject(new ServerFailure(failure));
    else call.answer(reader, frame);
    clearTimeout(call.timer);
    this.#calls.delete(id);
  }
}
