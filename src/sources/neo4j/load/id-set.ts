const PAGE_BITS = 4096;

/** Ids of nodes or relationships. They are dense, so each takes about a bit. */
export class IdSet {
  readonly #pages = new Map<number, Uint8Array>();

  /** Returns whether the id is new. */
  add(id: number): boolean {
    const [pageNumber, offset] = [Math.floor(id / PAGE_BITS), id % PAGE_BITS];
    let page = this.#pages.get(pageNumber);
    if (!page) {
      page = new Uint8Array(PAGE_BITS / 8);
      this.#pages.set(pageNumber, page);
    }
    const [byte, bit] = [page[offset >> 3] ?? 0, 1 << (offset & 7)];
    page[offset >> 3] = byte | bit;
    return (byte & bit) === 0;
  }
}
