import { type FailureKind, KoloError } from '../../../plugin/index.js';

export const NO_KERBEROS = 'Kerberos is not supported';
export const KERBEROS_HINT = 'Kolo can only reach a cluster whose hbase.security.authentication is simple';

/** HBase marks these as final, but a new scanner carries on where the old one stopped. */
const SCANNER_LOST = /^(?:UnknownScanner|OutOfOrderScannerNext|ScannerReset|Lease)Exception$/;
/** Failures inside a reply come without HBase's mark, so the final ones are known by name. */
const FINAL = /^(?:DoNotRetryIO|NoSuchColumnFamily|AccessDenied|TableNotFound|TableNotEnabled|SpaceLimiting)Exception$/;
const BAD_DATA = /^(?:FailedSanityCheck|Constraint)Exception$/;
const LONGEST_REASON = 300;

/** An exception that a server sent. */
export class ServerFailure extends Error {
  /** The Java class, without its package. */
  readonly exception: string;
  readonly kind: FailureKind;

  constructor({
    javaClass = '',
    trace = '',
    isFinal,
  }: Partial<Record<'javaClass' | 'trace', string | undefined>> & { isFinal?: boolean | undefined }) {
    const exception = javaClass.replace(/^.*[.$]/, '');
    const [firstLine = ''] = trace.split('\n', 1);
    const reason = firstLine.replace(/^(?:[\w.$]+(?:Exception|Error)(?:: |$))+/, '').slice(0, LONGEST_REASON);
    super(`HBase answered ${exception}${reason && `: ${reason}`}`);
    this.exception = exception;
    if (BAD_DATA.test(exception) || /with size \d+ exceeds limit/.test(firstLine)) this.kind = 'data';
    else this.kind = (isFinal || FINAL.test(exception)) && !SCANNER_LOST.test(exception) ? 'fatal' : 'passing';
  }
}

/** The cluster is changing, as when a region is between two servers. */
export class NotReady extends Error {}

/** A server could not be reached, fell silent or hung up. */
export class Unreachable extends Error {
  constructor(
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

export function classify(error: unknown): FailureKind {
  if (error instanceof ServerFailure) return error.kind;
  return error instanceof NotReady || error instanceof Unreachable ? 'passing' : 'fatal';
}

export const isException = (error: unknown, name: string): boolean =>
  error instanceof ServerFailure && error.exception === name;

export const kerberosRequired = (who: string): KoloError =>
  new KoloError('connection-failed', `${who} requires authentication, and ${NO_KERBEROS}`, { hint: KERBEROS_HINT });

const SOCKET_ERRORS = new Map([
  ['ECONNREFUSED', 'the connection was refused'],
  ['ECONNRESET', 'the connection was closed'],
  ['EPIPE', 'the connection was closed'],
  ['ENOTFOUND', 'the host name is unknown'],
  ['EAI_AGAIN', 'the host name could not be looked up'],
]);

export const socketTrouble = ({ code = '', message }: NodeJS.ErrnoException): string =>
  SOCKET_ERRORS.get(code) ?? (message || code);

export const silentFor = (milliseconds: number): string => `no answer in ${milliseconds / 1000} s`;
