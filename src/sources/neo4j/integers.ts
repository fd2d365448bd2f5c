// The driver's own conversions between its Integer and bigint go through text, which slows a whole load or save.

import { Integer } from 'neo4j-driver';

export const toBigInt = ({ low, high }: Integer): bigint =>
  high === low >> 31 ? BigInt(low) : (BigInt(high) << 32n) + BigInt(low >>> 0);

export const toInteger = (value: bigint): Integer =>
  new Integer(Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)));
