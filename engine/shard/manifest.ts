/** An immutable file of a shard. Its name starts with the term of the primary that wrote it. */
export interface FileInfo {
  readonly name: string;
  readonly size: number;
  /** CRC32, as the file's own footer gives it. */
  readonly checksum: number;
}

export interface SegmentInfo {
  readonly file: FileInfo;
  /** Nested and deleted documents included. */
  readonly docCount: number;
  readonly deletedCount: number;
  readonly deletes?: FileInfo;
}

/** Segments that hold exactly the operations up to `seqNo`, which is -1 before the first. */
export interface Manifest {
  readonly term: number;
  readonly generation: number;
  readonly seqNo: number;
  readonly segments: readonly SegmentInfo[];
}

export const EMPTY_MANIFEST: Manifest = { term: 0, generation: 0, seqNo: -1, segments: [] };

export function compareManifests(a: Manifest, b: Manifest): number {
  return a.term - b.term || a.generation - b.generation;
}

export function filesOf({ segments }: Pick<Manifest, 'segments'>): FileInfo[] {
  return segments.flatMap(({ file, deletes }) => (deletes ? [file, deletes] : [file]));
}
