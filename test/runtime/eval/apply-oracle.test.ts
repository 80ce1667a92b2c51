import { describe, expect, it } from 'vitest';
import { valueAt } from '../../../src/language/values/paths';
import { printValue } from '../../../src/language/values/print';
import { objectValue, stringValue } from '../../../src/language/values/value';
import { formatInstance } from '../../../src/runtime/addresses/addresses';
import { brief, instance, load } from './harness';

const object = (id: string) => objectValue([['id', stringValue(id)]]);

/** Each object's id is its address. */
async function open(main: string) {
  const asked: string[] = [];
  const oracle = (await load(main)).evaluator.applyOracle({
    finalValue(address) {
      asked.push(formatInstance(address));
      return address.name === 'broken' ? 'failed' : object(formatInstance(address));
    },
    async openEphemeral({ address }) {
      asked.push(formatInstance(address));
      return { value: object('token') };
    },
  });
  return { oracle, asked };
}

describe('the apply oracle', () => {
  it('evaluates only what an answer needs, and that once', async () => {
    const { oracle, asked } = await open(`resource "a_b" "base" {}
      resource "a_b" "unrelated" {}
      ephemeral "a_b" "needed" {}
      ephemeral "a_b" "unused" {}
      provider "b" { token = ephemeral.a_b.needed.id }
      locals { unique = uuid() }
      resource "b_c" "d" {
        count = 2
        v     = [a_b.base.id, local.unique]
      }`);
    const [first, second] = await Promise.all(
      ['b_c.d[0]', 'b_c.d[1]'].map((address) => oracle.desiredInstance(instance(address))),
    );
    expect(printValue(first!.desired!.config)).toMatch(/^\{ v = \["a_b.base", "[-0-9a-f]{36}"\] \}$/);
    expect(printValue(second!.desired!.config)).toBe(printValue(first!.desired!.config));
    expect(asked.sort()).toEqual(['a_b.base', 'ephemeral.a_b.needed']);
  });

  it('says so when a planned instance is no longer declared', async () => {
    const { oracle } = await open('resource "a_b" "c" { count = 1 }');
    const { desired, diagnostics } = await oracle.desiredInstance(instance('a_b.c[1]'));
    expect([desired, brief(diagnostics)]).toEqual([undefined, ['main.tf:1 error: Instance is no longer declared']]);
  });

  it('fails each instance that breaks a postcondition, though the fault is reported once', async () => {
    const { oracle } = await open(
      'resource "a_b" "c" {\ncount = 3\nlifecycle {\npostcondition {\ncondition = self.id == "good"\nerror_message = "No."\n}\n}\n}',
    );
    const answers = await Promise.all(
      ['bad', 'good', 'bad'].map((id, key) => oracle.checkPostconditions(instance(`a_b.c[${key}]`), object(id))),
    );
    expect(answers.map(({ passed }) => passed)).toEqual([false, true, false]);
    expect(brief(answers.flatMap(({ diagnostics }) => diagnostics))).toEqual([
      'main.tf:5 error: Resource postcondition failed',
    ]);
  });

  it("lays a provisioner's connection over the resource's", async () => {
    const { oracle } = await open(`resource "a_b" "c" {
        count = 2
        connection {
          host = self.id
          user = "outer"
        }
        provisioner "remote-exec" {
          inline     = [a_b.c[count.index].id]
          on_failure = continue
          connection { user = "inner" }
        }
      }`);
    const {
      calls: [call],
    } = await oracle.provisioners(instance('a_b.c[1]'), 'create', object('me'));
    const shown = [
      valueAt(call!.config, ['inline']),
      valueAt(call!.connection, ['host']),
      valueAt(call!.connection, ['user']),
    ];
    expect(shown.map((value) => printValue(value!))).toEqual(['["me"]', '"me"', '"inner"']);
    expect(call!.continueOnFailure).toBe(true);
  });

  it('gives the destroy provisioners of an instance that is gone, also from a removed block', async () => {
    const provisioner = 'provisioner "local-exec" {\nwhen = destroy\ncommand = "${self.id} ${count.index}"\n}';
    const { oracle } = await open(
      `resource "a_b" "kept" {\ncount = 0\n${provisioner}\n}\nremoved {\nfrom = a_b.gone\n${provisioner}\n}`,
    );
    for (const address of ['a_b.kept[3]', 'a_b.gone[3]']) {
      const { calls } = await oracle.provisioners(instance(address), 'destroy', object('old'));
      expect(calls.map(({ config }) => printValue(valueAt(config, ['command'])!))).toEqual(['"old 3"']);
    }
  });

  it('leaves out the outputs that hang on a failed change', async () => {
    const { oracle } = await open(`resource "a_b" "fine" {}
      resource "a_b" "broken" {}
      output "fine" { value = a_b.fine.id }
      output "after" {
        value      = 1
        depends_on = [a_b.broken]
      }`);
    const { outputs, diagnostics } = await oracle.conclude();
    expect([[...outputs.keys()], diagnostics]).toEqual([['fine'], []]);
  });
});
