import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { BackendContext } from '../backend';
import { rejectSetting, type BackendSettings } from '../settings';

export type Profile = ReadonlyMap<string, string>;

/** AWS's shared `config` and `credentials` files. */
export class Profiles {
  readonly chosenName: string;
  private readonly profiles = new Map<string, Map<string, string>>();

  constructor(
    private readonly settings: BackendSettings,
    private readonly context: BackendContext,
  ) {
    this.chosenName = settings.string('profile', 'AWS_PROFILE', 'AWS_DEFAULT_PROFILE') ?? 'default';
    for (const text of this.read('config', 'AWS_CONFIG_FILE')) this.add(text, /^(?:profile\s+(.+)|(default))$/);
    for (const text of this.read('credentials', 'AWS_SHARED_CREDENTIALS_FILE')) this.add(text, /^(.+)$/);
  }

  chosen(): Profile | undefined {
    return this.profiles.get(this.chosenName);
  }

  named(name: string): Profile {
    return this.profiles.get(name) ?? rejectSetting('profile', `leads to "${name}", which no shared AWS file defines`);
  }

  private read(kind: 'config' | 'credentials', variable: string): string[] {
    const { dir, env } = this.context;
    const home = env.HOME ?? env.USERPROFILE;
    const listed = this.settings.strings(`shared_${kind}_files`);
    const single = this.settings.string(`shared_${kind}_file`, variable) ?? (home && join(home, '.aws', kind));
    return (listed.length > 0 || !single ? listed : [single])
      .map((path) => resolve(dir, home ? path.replace(/^~(?=[/\\])/, () => home) : path))
      .filter((path) => existsSync(path))
      .map((path) => readFileSync(path, 'utf8'));
  }

  /** `heading` finds a profile's name in a section's heading. */
  private add(text: string, heading: RegExp): void {
    let profile: Map<string, string> | undefined;
    for (const line of text.split(/\r?\n/)) {
      const section = /^\s*\[([^\]]*)\]/.exec(line)?.[1]?.trim();
      const [, key, value] = /^(\w+)\s*=(.*)$/.exec(line) ?? [];
      if (section !== undefined) {
        const name = heading.exec(section)?.slice(1).find(Boolean);
        profile = name === undefined ? undefined : (this.profiles.get(name) ?? new Map<string, string>());
        if (profile) this.profiles.set(name!, profile);
      } else if (key && value) {
        profile?.set(key.toLowerCase(), value.replace(/\s[#;].*/, '').trim());
      }
    }
  }
}
