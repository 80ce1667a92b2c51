/** The shape of the settings file. `schema/planwright.schema.json` is generated from it. */
import * as z from 'zod';
import { DEFAULT_SETTINGS, ENGINE_NAMES } from './settings';

const text = z.string().min(1);
const texts = z.array(text);
const minutes = z.number().positive().max(10_000);
const engine = z.enum(ENGINE_NAMES);
const { limits, gate, apply, comment } = DEFAULT_SETTINGS;

export const projectSchema = z.strictObject({
  dir: text.describe('The directory of the root module, from the root of the repository.'),
  name: z
    .string()
    .regex(/^[^\s-]\S*(?: \S+)*$/, 'must be words on one line, and must not start with a dash')
    .optional()
    .describe('The name in comments and commands. By default, the directory.'),
  engine: engine.optional().describe('Overrides the top-level engine.'),
  workspace: z
    .string()
    .regex(/^\w[\w.-]*$/, 'may hold only letters, digits, dots, dashes and underscores')
    .optional(),
  environments: text.optional().describe('A glob of variable files, from dir: one project for each match.'),
  version: z
    .string()
    .regex(/^\d+\.\d+\.\d+(-[\w.]+)?$/, 'must be an exact version, such as 1.9.8')
    .optional()
    .describe("The version of the engine's program. By default, that of the project's version file."),
  prepare: texts.optional().describe('Shell commands to run in dir before a real plan or apply.'),
  var_files: texts.optional().describe('Variable files, from dir. Later ones win.'),
  backend_config: texts.optional().describe('Backend configuration: files from dir, or key=value pairs.'),
  depends_on: texts.optional().describe('Names of the projects to apply first.'),
  watch: texts.optional().describe('Globs of further files whose change affects the project.'),
  assume: z
    .record(z.string(), z.json())
    .optional()
    .describe('Values for the preview, by reference, such as data.aws_region.current.name.'),
  provider_schema: text.optional().describe('Overrides the top-level provider_schema. From dir.'),
});

export const settingsSchema = z
  .strictObject({
    engine: engine.default(DEFAULT_SETTINGS.engine).describe('What makes the plans.'),
    ignore: texts.default([]).describe('Globs of directories that are not projects.'),
    projects: z
      .array(projectSchema)
      .default([])
      .describe('Refines discovery. A directory may appear once per environment.'),
    provider_schema: text.optional().describe('A file written by "terraform providers schema -json", for the preview.'),
    modules: z
      .strictObject({
        hosts: z
          .array(
            z.string().regex(/^(\*\.)?[a-z0-9][a-z0-9.-]*(:\d+)?$/, 'must be a host name in lower case, not a URL'),
          )
          .default([])
          .describe('Further https hosts from which the preview may fetch modules.'),
      })
      .prefault({}),
    limits: z
      .strictObject({
        parallel: z.int().min(1).max(64).default(limits.parallel).describe('How many projects are planned at once.'),
        plan_minutes: minutes.default(limits.plan_minutes).describe('The time limit for planning one project.'),
        apply_minutes: minutes.default(limits.apply_minutes).describe('The time limit for applying one project.'),
      })
      .prefault({}),
    gate: z
      .strictObject({
        require: z.enum(['plan', 'apply']).default(gate.require).describe('With apply, merge only once applied.'),
        block: z
          .array(z.enum(['destroy', 'unmoved-rename', 'deferred', 'warning', 'data-loss', 'unpreviewed', 'format']))
          .default([])
          .describe('What fails the gate, beside errors.'),
      })
      .prefault({}),
    apply: z
      .strictObject({
        approvals: z.int().min(0).default(apply.approvals).describe('The approvals that /apply needs.'),
        branches: texts
          .default([])
          .describe('Globs of base branches to apply into, beside the default and protected ones.'),
        on_merge: z.boolean().default(apply.on_merge).describe('Apply a pull request when it is merged.'),
      })
      .prefault({}),
    comment: z
      .strictObject({
        detail: z.enum(['full', 'addresses']).default(comment.detail).describe('With addresses, no value is shown.'),
        mask_by_name: z.boolean().default(comment.mask_by_name).describe('Mask values whose names suggest a secret.'),
      })
      .prefault({}),
  })
  .meta({ title: 'Planwright settings' });

export function settingsJsonSchema(): z.core.JSONSchema.BaseSchema {
  return z.toJSONSchema(settingsSchema, { io: 'input', target: 'draft-7' });
}
