import { expect, test } from 'vitest';
import { loadSettings } from '../../../src/review/settings/load';
import { DEFAULT_SETTINGS } from '../../../src/review/settings/settings';
import { openConfinedDirectory } from '../../../src/runtime/sources/directory-tree';
import { runInProcess } from '../../support/cli';
import { scratchDir } from '../../support/files';
import { previewChange, resource, SETTINGS } from '../../support/review';

const load = (files) => loadSettings(openConfinedDirectory(scratchDir(files)));
const projectsOf = async (text: string, files = {}) =>
  (await load({ 'atlantis.yaml': `version: 3\n${text}`, ...files })).settings.projects;

const ATLANTIS = `
version: 3
automerge: true
projects:
  - &app
    name: app-dev
    dir: ./app/
    workspace: dev
    workflow: by-workspace
    terraform_version: v1.9.8
    terraform_distribution: opentofu
    execution_order_group: 1
    autoplan:
      when_modified: ["*.tf", "../modules/**.tf", "!../modules/old/**"]
  - <<: *app
    name: app-prod
    workspace: prod
    depends_on: [app-dev]
  - dir: network
workflows:
  by-workspace:
    plan:
      steps:
        - run: make lint
        - init:
            extra_args: ['-backend-config="key=$PROJECT_NAME"', -backend-config, "\${WORKSPACE}.hcl"]
        - plan:
            extra_args: [-var-file, vars/$WORKSPACE.tfvars, -lock=false, "-var 'token=Zq8xW3kLp0vN7r'"]
`;

const REPOSITORY = {
  'atlantis.yaml': ATLANTIS,
  'app/main.tf': `variable "size" {}\n${resource('a', '"${terraform.workspace}-${var.size}"')}`,
  'app/vars/dev.tfvars': 'size = 1',
  'app/vars/prod.tfvars': 'size = 2',
  'network/main.tf': resource('a'),
  'network/env/default.tfvars': '',
};

test('reads projects, with their files, versions and order, and turns on no engine', async () => {
  const app = (workspace: string, depends_on: string[]) => ({
    ...{ dir: 'app', name: `app-${workspace}`, workspace, version: '1.9.8', depends_on },
    var_files: [`vars/${workspace}.tfvars`],
    backend_config: [`key=app-${workspace}`, `${workspace}.hcl`],
    watch: ['app/*.tf', 'modules/**/*.tf', '!modules/old/**'],
  });
  const network = { dir: 'network', var_files: ['env/default.tfvars'] };
  const projects = [app('dev', ['network']), app('prod', ['app-dev', 'network']), network];
  expect(await load(REPOSITORY)).toEqual({ settings: { ...DEFAULT_SETTINGS, projects }, diagnostics: [] });
});

test('previews by the file of the base, and a directory still selects its projects', async () => {
  const edits = { 'app/vars/prod.tfvars': 'size = 3', 'atlantis.yaml': 'version: 3' };
  const { review } = await previewChange(REPOSITORY, edits);
  expect(review.projects).toMatchObject([
    { name: 'app-prod', engine: 'preview', plan: { resource_changes: [{ change: { after: { input: 'prod-3' } } }] } },
  ]);
  const selected = await previewChange(REPOSITORY, edits, { selection: { dirs: ['app'] } });
  expect(selected.review.projects.map(({ name }) => name)).toEqual(['app-dev', 'app-prod']);
});

test('gives way to our own settings, even empty ones', async () => {
  expect((await load({ ...REPOSITORY, [SETTINGS]: '' })).settings).toEqual(DEFAULT_SETTINGS);
});

test.each(['projects: [', 'kind: Deployment'])('only warns of the unusable file %j', async (text) => {
  expect(await load({ 'atlantis.yaml': text })).toMatchObject({
    settings: DEFAULT_SETTINGS,
    diagnostics: [{ severity: 'warning', range: { filename: 'atlantis.yaml' } }],
  });
});

test('tells apart projects of one name, expands a glob, and leaves out what is outside the repository', async () => {
  const text = `projects:
    - { name: site, dir: ., workspace: 2024 }
    - { name: site, dir: ., terraform_version: 1.5 }
    - { dir: "envs/*" }
    - { dir: ../other }`;
  expect(await projectsOf(text, { 'envs/a/main.tf': '', 'envs/docs/a.md': '' })).toEqual([
    { dir: '.', name: 'site:2024', workspace: '2024' },
    { dir: '.', name: 'site:default' },
    { dir: 'envs/a' },
  ]);
});

test('finds variable files in run steps and in TF_CLI_ARGS', async () => {
  const text = `projects: [{ dir: a }]
workflows:
  default:
    plan:
      steps:
        - env: { name: STAGE, value: prod }
        - env: { name: TF_CLI_ARGS_plan, value: -var-file=common.tfvars }
        - run: terraform plan -var-file="$DIR/$STAGE.tfvars" -var-file=$OTHER -var-file=/etc/a -out $PLANFILE | tee log`;
  expect(await projectsOf(text)).toEqual([{ dir: 'a', var_files: ['common.tfvars', 'prod.tfvars'] }]);
});

test('import-atlantis prints settings that mean the same, and lists what they lack', async () => {
  const { stdout, code } = await runInProcess(['import-atlantis'], { cwd: scratchDir(REPOSITORY) });
  expect(code).toBe(0);
  expect(await load({ [SETTINGS]: stdout })).toEqual(await load(REPOSITORY));
  expect(stdout.slice(stdout.indexOf('# Not carried over:')).split('\n').slice(1, -1)).toEqual([
    "# - automerge: use GitHub's auto-merge with gate.require: apply",
    '# - terraform_distribution: set engine to terraform or tofu (app-dev and app-prod)',
    '# - workflow by-workspace: its run steps (app-dev and app-prod)',
    '# - workflow by-workspace: the flag -var (app-dev and app-prod)',
  ]);
});

test('import-atlantis names a missing or faulty file', async () => {
  const cwd = scratchDir({ 'other.yaml': 'version: 3\nprojects: [' });
  expect(await runInProcess(['import-atlantis'], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('There is no file atlantis.yaml'),
  });
  expect(await runInProcess(['import-atlantis', 'other.yaml'], { cwd })).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('other.yaml line 2'),
  });
});
