// What a scan asks of JavaScript. Any of these may throw, which ends it.

/** Copies a page that the cache lacks to `target`. */
export declare function loadPage(page: u32, target: usize, onProbation: bool): void;
/** Only these two are not called where every document is accepted. */
export declare function accepts(doc: i32): bool;
export declare function keepAccepted(bits: usize, firstDoc: i32, docCount: i32): void;
/** Takes a match that scores above the floor, and returns the new floor. */
export declare function offer(doc: i32, score: f32): f32;
/** Reports work, in about documents. */
export declare function spend(steps: i32): void;
