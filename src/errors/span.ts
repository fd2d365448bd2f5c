/** A script, or any other text that errors point into. */
export interface SourceText {
  /** The file name, or a label such as `<script>`. */
  readonly name: string;
  readonly text: string;
  /** For a text that was made from another, such as a macro's expansion: where the user wrote a range of it. */
  readonly origin?: ((start: number, end: number) => Span) | undefined;
  /** The statement that had this text run, and what it is to that statement, such as `macro top`. */
  readonly caller?: { readonly what: string; readonly span: Span } | undefined;
}

/** A range of UTF-16 offsets; `end` is exclusive. */
export interface Span {
  readonly source: SourceText;
  readonly start: number;
  readonly end: number;
}

/** A place in a script or a data file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

export function joinSpans(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: Math.max(first.end, last.end) };
}

export function spanText({ source, start, end }: Span): string {
  return source.text.slice(start, end);
}

/** The same range in the text that the user wrote. */
export function asWritten(span: Span): Span {
  const { origin } = span.source;
  return origin ? asWritten(origin(span.start, span.end)) : span;
}

/** One of the macro calls and includes that led to a place. */
export interface ChainLink {
  readonly what: string;
  readonly location: Location;
}

/** From the innermost outwards. */
export function chainOf({ source: { caller } }: Span): ChainLink[] {
  return caller ? [{ what: caller.what, location: locate(caller.span) }, ...chainOf(caller.span)] : [];
}

const lineStarts = new WeakMap<SourceText, readonly number[]>();

/** The line on which a span starts, and the span's offset within that line. */
export function lineAt({ source, start }: Span): { number: number; text: string; offset: number } {
  const starts = lineStarts.get(source) ?? [
    0,
    ...Array.from(source.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length),
  ];
  lineStarts.set(source, starts);
  let [low, high] = [0, starts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = (starts[middle] ?? 0) <= start ? [middle, high] : [low, middle];
  }
  const [first = 0, next] = [starts[low], starts[low + 1]];
  const text = source.text.slice(first, next);
  return {
    number: low + 1,
    text: next === undefined ? text : text.slice(0, text.endsWith('\r\n') ? -2 : -1),
    offset: start - first,
  };
}

export function locate(span: Span): Required<Location> {
  const written = asWritten(span);
  const { number, text, offset } = lineAt(written);
  const surrogatePairs = text.slice(0, offset).match(/[\ud800-\udbff]/g)?.length ?? 0;
  return { file: written.source.name, line: number, column: offset - surrogatePairs + 1 };
}

export function formatLocation({ file, line, column }: Location): string {
  return column === undefined ? `${file}:${line}` : `${file}:${line}:${column}`;
}
