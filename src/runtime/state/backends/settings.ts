import { valueToJson } from '../../../language/values/json';
import { isJsonArray, isJsonObject, type JsonObject } from '../../../language/values/json-text';
import type { Value } from '../../../language/values/value';
import { fault } from '../fault';
import type { Environment } from './backend';

/** A backend's arguments. Each getter falls back on the environment variables that it is given, in order. */
export class BackendSettings {
  private constructor(
    private readonly data: JsonObject,
    private readonly env: Environment,
  ) {}

  /** `config` must have the backend's type. */
  static of(config: Value, env: Environment): BackendSettings {
    return new BackendSettings(valueToJson(config) as JsonObject, env);
  }

  /** An empty string counts as unset. */
  string(name: string, ...variables: string[]): string | undefined {
    const data = this.data[name];
    const given = typeof data === 'string' || typeof data === 'number' || typeof data === 'boolean' ? String(data) : '';
    return given || variables.map((variable) => this.env[variable]).find(Boolean);
  }

  isEmptyString(name: string): boolean {
    return this.data[name] === '';
  }

  required(name: string, ...variables: string[]): string {
    return this.string(name, ...variables) ?? rejectSetting(name, ['must be set', ...variables].join(', or given as '));
  }

  flag(name: string, ...variables: string[]): boolean {
    return /^(1|t|true)$/i.test(this.string(name, ...variables) ?? '');
  }

  count(name: string, ...variables: string[]): number | undefined {
    const text = this.string(name, ...variables);
    if (text === undefined) return undefined;
    return /^\d+$/.test(text) ? Number(text) : rejectSetting(name, 'must be a whole number');
  }

  strings(name: string): string[] {
    const data = this.data[name];
    return isJsonArray(data) ? data.filter((item) => typeof item === 'string') : [];
  }

  /** The arguments inside an object or a map; none if it is unset. */
  nested(name: string): BackendSettings {
    const data = this.data[name];
    return new BackendSettings(isJsonObject(data) ? data : {}, this.env);
  }

  names(): string[] {
    return Object.keys(this.data);
  }
}

export function rejectSetting(name: string, problem: string): never {
  throw fault('Invalid backend configuration', `The argument "${name}" ${problem}.`);
}

export function parseHttpUrl(text: string, argument: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url : rejectSetting(argument, 'must be an http or https URL');
}
