import type { Dynamic, ObjectDefinition } from './definition.ts';
import type { Field } from './fields/field.ts';
import type { ObjectType } from './mapping.ts';

export interface AliasNode {
  readonly name: string;
  readonly target: string;
  readonly nestedPath: string | undefined;
}

/** What a key of an object leads to: one of a field, an object and an alias. */
export class Member {
  readonly key: Buffer;
  readonly field: Field | undefined;
  readonly object: ObjectNode | undefined;
  readonly alias: AliasNode | undefined;
  /** The parser's number for the last JSON object that had this key, by which it knows a duplicate. */
  lastVisit = 0;
  /** The next member with the same hash. */
  next: Member | undefined;

  constructor(key: string, { field, object, alias }: Partial<Pick<Member, 'field' | 'object' | 'alias'>>) {
    this.key = Buffer.from(key);
    this.field = field;
    this.object = object;
    this.alias = alias;
  }
}

/** An object of a mapping, whose members can be found by the bytes of a JSON key without making a string. */
export class ObjectNode implements ObjectType {
  readonly name: string;
  readonly nested: boolean;
  readonly nestedPath: string | undefined;
  readonly dynamic: Dynamic;
  readonly enabled: boolean;
  readonly includeInParent: boolean;
  readonly includeInRoot: boolean;
  readonly #byName = new Map<string, Member>();
  readonly #buckets: (Member | undefined)[];

  constructor(name: string, definition: ObjectDefinition, parent: ObjectNode | undefined) {
    this.name = name;
    this.nested = definition.nested;
    this.nestedPath = parent?.innerNestedPath;
    this.dynamic = definition.dynamic ?? parent?.dynamic ?? 'true';
    this.enabled = definition.enabled ?? true;
    this.includeInParent = definition.includeInParent ?? false;
    this.includeInRoot = definition.includeInRoot ?? false;
    this.#buckets = Array.from({ length: 2 ** Math.ceil(Math.log2(definition.properties.size * 2 + 16)) });
  }

  /** The `nestedPath` of its members. */
  get innerNestedPath(): string | undefined {
    return this.nested ? this.name : this.nestedPath;
  }

  add(name: string, member: Member): Member {
    const bucket = this.#bucket(member.key, 0, member.key.length);
    member.next = this.#buckets[bucket];
    this.#buckets[bucket] = member;
    this.#byName.set(name, member);
    return member;
  }

  /** A dotted name that leads down through plain objects is remembered as a member, so that `find` knows it next time. */
  member(name: string): Member | undefined {
    const known = this.#byName.get(name);
    const dot = name.indexOf('.');
    if (known || dot < 0) return known;
    const inner = this.#byName.get(name.slice(0, dot))?.object;
    const target = inner?.enabled && !inner.nested ? inner.member(name.slice(dot + 1)) : undefined;
    return target && this.add(name, new Member(name, target));
  }

  find(bytes: Uint8Array, start: number, end: number): Member | undefined {
    const length = end - start;
    for (let member = this.#buckets[this.#bucket(bytes, start, end)]; member; member = member.next) {
      const { key } = member;
      if (key.length !== length) continue;
      let same = 0;
      while (same < length && key[same] === bytes[start + same]) same++;
      if (same === length) return member;
    }
    return undefined;
  }

  #bucket(bytes: Uint8Array, start: number, end: number): number {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    return hash & (this.#buckets.length - 1);
  }
}
