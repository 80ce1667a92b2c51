/** Other ways to write a setting whose meaning is not in doubt: `Preview`, `yes`, `"2"`, or a path with backslashes. */
import type { core } from 'zod';

type Schema = core.JSONSchema.BaseSchema;

const PATH_SETTINGS = ['dir', 'var_files', 'environments', 'provider_schema'];

/** `content` as the schema spells it. What does not fit is left for the schema to refuse. */
export function respelled(content: unknown, schema: Schema, setting = ''): unknown {
  if (typeof content === 'string') return respelledText(content, schema, setting);
  if (Array.isArray(content)) {
    return schema.items ? content.map((item) => respelled(item, schema.items as Schema, setting)) : content;
  }
  const { properties } = schema;
  if (typeof content !== 'object' || content === null || !properties) return content;
  return Object.fromEntries(
    Object.entries(content).map(([written, value]) => {
      const lower = written.toLowerCase();
      const key = Object.hasOwn(properties, lower) && !(lower in content) ? lower : written;
      return [key, Object.hasOwn(properties, key) ? respelled(value, properties[key] as Schema, key) : value];
    }),
  );
}

function respelledText(text: string, { type, enum: choices }: Schema, setting: string): unknown {
  const word = text.normalize('NFKC').trim().toLowerCase();
  if (choices) return choices.find((choice) => choice === word.replaceAll('_', '-')) ?? text;
  if (type === 'boolean' && /^(?:true|yes|on|false|no|off)$/.test(word)) return /^(?:true|yes|on)$/.test(word);
  if ((type === 'integer' || type === 'number') && /^\d+$/.test(word)) return Number(word);
  if (setting === 'hosts') return word;
  if (setting === 'version') return word.replace(/^v(?=\d)/, '');
  // macOS writes an accent as a character of its own, and GitHub's comments do not.
  if (setting === 'name' || setting === 'depends_on') return text.normalize('NFC').replaceAll('\u00a0', ' ');
  return PATH_SETTINGS.includes(setting) ? text.replaceAll('\\', '/') : text;
}
