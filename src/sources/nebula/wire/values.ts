// The structs of NebulaGraph's common.thrift, as the generated stubs decode them over our protocol.

export interface WireDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface WireTime {
  readonly hour: number;
  readonly minute: number;
  readonly sec: number;
  readonly microsec: number;
}

export interface WireDuration {
  readonly months: number;
  readonly seconds: bigint;
  readonly microseconds: number;
}

export interface Coordinate {
  readonly x: number;
  readonly y: number;
}

export interface WireGeography {
  readonly ptVal: { readonly coord: Coordinate } | null;
  readonly lsVal: { readonly coordList: readonly Coordinate[] } | null;
  readonly pgVal: { readonly coordListList: readonly (readonly Coordinate[])[] } | null;
}

/** A plain object: read it with `entriesOf`. */
export type WireMap = object | null;

export interface WireVertex {
  readonly vid: WireValue;
  readonly tags: readonly { readonly name: string; readonly props: WireMap }[];
}

export interface WireEdge {
  readonly src: WireValue;
  readonly dst: WireValue;
  /** Negative when the edge was walked backwards, so that `src` is really its destination. */
  readonly type: number;
  readonly name: string;
  readonly ranking: bigint;
  readonly props: WireMap;
}

export interface WirePath {
  readonly src: WireVertex;
  readonly steps: readonly (Omit<WireEdge, 'src' | 'dst'> & { readonly dst: WireVertex })[];
}

/** A union: one member is set, or none for the empty value. */
export interface WireValue {
  readonly nVal: number | null;
  readonly bVal: boolean | null;
  readonly iVal: bigint | null;
  readonly fVal: number | null;
  readonly sVal: string | null;
  readonly dVal: WireDate | null;
  readonly tVal: WireTime | null;
  readonly dtVal: (WireDate & WireTime) | null;
  readonly duVal: WireDuration | null;
  readonly ggVal: WireGeography | null;
  readonly vVal: WireVertex | null;
  readonly eVal: WireEdge | null;
  readonly pVal: WirePath | null;
  readonly lVal: { readonly values: readonly WireValue[] } | null;
  readonly uVal: { readonly values: readonly WireValue[] } | null;
  readonly mVal: { readonly kvs: WireMap } | null;
  readonly gVal: object | null;
}

export type WireRow = readonly WireValue[];

export const isEmpty = (value: WireValue): boolean => Object.values(value).every((member) => member === null);

export function entriesOf(map: WireMap): [string, WireValue][] {
  const entries: [string, WireValue][] = Object.entries(map ?? {});
  // The stubs assign each key, so one named __proto__ ends up as the prototype.
  const prototype: WireValue | object = Object.getPrototypeOf(map ?? {});
  return 'nVal' in prototype ? [...entries, ['__proto__', prototype]] : entries;
}

export const directed = (edge: WireEdge): WireEdge =>
  edge.type < 0 ? { ...edge, src: edge.dst, dst: edge.src, type: -edge.type } : edge;

export const verticesOf = ({ src, steps }: WirePath): WireVertex[] => [src, ...steps.map(({ dst }) => dst)];

export const edgesOf = ({ src, steps }: WirePath): WireEdge[] =>
  steps.map((step, index) => ({ ...step, src: (steps[index - 1]?.dst ?? src).vid, dst: step.dst.vid }));
