import type { SeededRandom } from './random.ts';

export type Inode = FileInode | DirectoryInode;

/** Bytes below `size` are never overwritten in place, so a view of them is a snapshot. */
export class FileInode {
  #buffer: Buffer;
  #size: number;
  #durable: Buffer;
  #changes = 0;
  #durableChanges = 0;

  constructor(content: Buffer = Buffer.alloc(0)) {
    this.#buffer = content;
    this.#size = content.length;
    this.#durable = content;
  }

  get content(): Buffer {
    return this.#buffer.subarray(0, this.#size);
  }

  append(bytes: Uint8Array): void {
    const size = this.#size + bytes.length;
    if (size > this.#buffer.length) this.#buffer = Buffer.concat([this.content], 2 * size);
    this.#buffer.set(bytes, this.#size);
    this.#size = size;
    this.#changes++;
  }

  truncate(size: number): void {
    this.#buffer = Buffer.concat([this.content], size);
    this.#size = size;
    this.#changes++;
  }

  /** Returns the step that makes durable what the file holds now. */
  beginSync(): () => void {
    const { content } = this;
    const changes = this.#changes;
    return () => {
      if (changes < this.#durableChanges) return;
      this.#durable = content;
      this.#durableChanges = changes;
    };
  }

  /** Keeps what was synced, and of the rest nothing, a part, or a part that ends in noise. */
  afterCrash(random: SeededRandom): FileInode {
    const { content } = this;
    if (this.#changes === this.#durableChanges || random.chance(0.4)) return new FileInode(this.#durable);
    let safe = 0;
    while (safe < content.length && content[safe] === this.#durable[safe]) safe++;
    const kept = Buffer.from(content.subarray(0, random.integer(safe, content.length)));
    if (random.chance(0.3)) kept.fill(random.pick([0, 0xa5]), random.integer(safe, kept.length));
    return new FileInode(kept);
  }
}

/** Names that change together; one without an inode is removed. */
type NameChange = readonly (readonly [name: string, inode?: Inode])[];

export class DirectoryInode {
  readonly entries: Map<string, Inode>;
  readonly #durable: Map<string, Inode>;
  readonly #unsynced = new Set<NameChange>();

  constructor(entries: readonly (readonly [string, Inode])[] = []) {
    this.entries = new Map(entries);
    this.#durable = new Map(entries);
  }

  change(...change: NameChange): void {
    applyChange(this.entries, change);
    this.#unsynced.add(change);
  }

  /** Returns the step that makes durable the names that the directory holds now. */
  beginSync(): () => void {
    const changes = [...this.#unsynced];
    return () => {
      for (const change of changes) if (this.#unsynced.delete(change)) applyChange(this.#durable, change);
    };
  }

  /** Keeps what was synced, and any subset of the later changes. */
  afterCrash(random: SeededRandom): DirectoryInode {
    const entries = new Map(this.#durable);
    for (const change of this.#unsynced) if (random.chance(0.5)) applyChange(entries, change);
    return new DirectoryInode([...entries].map(([name, inode]) => [name, inode.afterCrash(random)]));
  }
}

function applyChange(entries: Map<string, Inode>, change: NameChange): void {
  for (const [name, inode] of change) {
    if (inode) entries.set(name, inode);
    else entries.delete(name);
  }
}

export function bytesUnder(inode: Inode): number {
  if (inode instanceof FileInode) return inode.content.length;
  return inode.entries.values().reduce((sum, child) => sum + bytesUnder(child), 0);
}
