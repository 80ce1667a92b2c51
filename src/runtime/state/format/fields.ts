import { isJsonArray, isJsonObject, type Json, type JsonObject } from '../../../language/values/json-text';
import type { ExtraFields } from '../records';

/** A state that is JSON, but not of the right shape. The message never quotes a value. */
export class MalformedState extends Error {}

/** Reads the fields of one JSON object, checking their types. A null counts as absent. */
export class Fields {
  private readonly data: JsonObject;
  private readonly taken: string[] = [];

  /** `what` names the object in messages: `a resource`. */
  constructor(
    data: Json | undefined,
    private readonly what: string,
  ) {
    if (!isJsonObject(data)) throw new MalformedState(`${what} is not a JSON object`);
    this.data = data;
  }

  json(name: string): Json | undefined {
    this.taken.push(name);
    return this.data[name] ?? undefined;
  }

  string(name: string): string | undefined {
    return this.checked(name, (data) => typeof data === 'string');
  }

  requiredString(name: string): string {
    return this.string(name) ?? this.reject(name);
  }

  count(name: string): number | undefined {
    return this.checked(name, (data): data is number => Number.isSafeInteger(data) && (data as number) >= 0);
  }

  flag(name: string): boolean {
    return this.checked(name, (data) => typeof data === 'boolean') ?? false;
  }

  object(name: string): JsonObject | undefined {
    return this.checked(name, isJsonObject);
  }

  list(name: string): readonly Json[] {
    return this.checked(name, isJsonArray) ?? [];
  }

  strings(name: string): readonly string[] {
    const items = this.list(name);
    return items.every((item) => typeof item === 'string') ? items : this.reject(name);
  }

  /** The fields that have not been read. */
  extra(): ExtraFields | undefined {
    const names = Object.keys(this.data).filter((name) => !this.taken.includes(name));
    return names.length === 0 ? undefined : new Map(names.map((name) => [name, this.data[name]!]));
  }

  reject(name: string): never {
    throw new MalformedState(`${this.what} has no valid "${name}"`);
  }

  private checked<T extends Json>(name: string, fits: (data: Json) => data is T): T | undefined {
    const data = this.json(name);
    return data === undefined || fits(data) ? data : this.reject(name);
  }
}

/** The known fields, then the others. */
export function withExtra(known: object, extra: ExtraFields | undefined): object {
  return extra ? { ...known, ...Object.fromEntries(extra) } : known;
}
