import { Num } from '../../values/number';
import { BOOL, STRING, listType } from '../../values/types';
import {
  NOT_NULL,
  boolValue,
  isWhollyKnown,
  listValue,
  numberValue,
  stringValue,
  unknownValue,
  type NumberValue,
  type StringValue,
  type Value,
} from '../../values/value';
import { callFunction } from '../call';
import { FunctionError, QuotingError, quoted, type FunctionGroup, type LanguageFunction } from '../function';
import {
  integerAt,
  numberParameter,
  ofStrings,
  stringList,
  stringParameter,
  textFunction,
  wholeNumber,
} from '../parameters';
import { formatAddress, formatPrefix, parseAddress, parsePrefix, type Prefix } from './addresses';

/** A subnet of some prefix, in the terms of `cidrsubnet`. */
interface Subnet {
  readonly newBits: number;
  readonly number: bigint;
}

const MOST_NEW_BITS = 32;

export function networkFunctions(): FunctionGroup {
  const prefix = stringParameter('prefix');
  const cidrsubnet: LanguageFunction = {
    parameters: [prefix, numberParameter('newbits'), numberParameter('netnum')],
    returns: STRING,
    run(args: readonly [StringValue, Value, NumberValue]) {
      const subnet = { newBits: integerAt(args, 1), number: wholeNumber(args[2].value, 2) };
      return stringValue(subnetOf(parsePrefix(args[0].value, 0), subnet, 1));
    },
  };
  return {
    cidrsubnet,
    cidrhost: { parameters: [prefix, numberParameter('hostnum')], returns: STRING, run: host },
    cidrnetmask: textFunction(['prefix'], netmask),
    cidrcontains: ofStrings(['containing_prefix', 'contained_ip_or_prefix'], BOOL, contains),
    cidrsubnets: {
      parameters: [prefix],
      variadic: numberParameter('newbits'),
      returns: listType(STRING),
      run(args: readonly [StringValue, ...Value[]]) {
        const parent = parsePrefix(args[0].value, 0);
        return stringList(allocate(args).map((subnet, index) => subnetOf(parent, subnet, index + 1)));
      },
      foresee: (args) => listValue(STRING, foreseeSubnets(args, cidrsubnet)),
    },
  };
}

function host([text, number]: readonly [StringValue, NumberValue]): Value {
  const index = wholeNumber(number.value, 1);
  const { value, bits, length } = parsePrefix(text.value, 0);
  const size = 1n << BigInt(bits - length);
  if (index >= size || index < -size)
    throw new QuotingError('the prefix has no host with this number', `it has ${size} addresses`, 1);
  return stringValue(formatAddress({ value: value + (index < 0n ? size + index : index), bits }));
}

function netmask(text: string): string {
  const { bits, length } = parsePrefix(text, 0);
  if (bits !== 32) throw new FunctionError('only an IPv4 prefix has a netmask', 0);
  return formatAddress({ value: (1n << 32n) - (1n << BigInt(32 - length)), bits });
}

function subnetOf({ value, bits, length }: Prefix, { newBits, number }: Subnet, argument: number): string {
  if (length + newBits < 0 || (newBits < 0 && number !== 0n)) {
    throw new FunctionError('the number of new bits must not be negative', argument);
  }
  if (length + newBits > bits) {
    throw new QuotingError(
      'the address is too short for the new bits',
      `/${length} has ${bits - length} bits left`,
      argument,
    );
  }
  if (number < 0n || number >> BigInt(newBits) > 0n) {
    throw new QuotingError(
      'the new bits cannot hold the subnet number',
      `it must be from 0 to ${2n ** BigInt(newBits) - 1n}`,
      2,
    );
  }
  return formatPrefix({ value: value | (number << BigInt(bits - length - newBits)), bits, length: length + newBits });
}

/** Places each subnet at the first free address that is a multiple of its size. This holds for any prefix. */
function allocate(args: readonly Value[]): Subnet[] {
  let used = 0n;
  return args.slice(1).map((_, index) => {
    const newBits = integerAt(args, index + 1);
    if (newBits < 1 || newBits > MOST_NEW_BITS) {
      throw new FunctionError(`the number of new bits must be from 1 to ${MOST_NEW_BITS}`, index + 1);
    }
    const size = 1n << BigInt(MOST_NEW_BITS - newBits);
    const number = (used + size - 1n) / size;
    if (number >> BigInt(newBits) > 0n)
      throw new FunctionError('the prefix has no room left for this subnet', index + 1);
    used = (number + 1n) * size;
    return { newBits, number };
  });
}

/** Each subnet gets a term of its own where it can, which stays the same when more are added. */
function foreseeSubnets(args: readonly Value[], cidrsubnet: LanguageFunction): Value[] {
  const [prefix, ...sizes] = args;
  if (!sizes.every(isWhollyKnown)) return sizes.map(() => unknownValue(STRING, NOT_NULL));
  return allocate(args).map(({ newBits, number }) =>
    callFunction('cidrsubnet', cidrsubnet, [prefix!, numberValue(newBits), numberValue(Num.fromBigInt(number))]),
  );
}

function contains(outerText: string, innerText: string): Value {
  const outer = parsePrefix(outerText, 0);
  const address = parseAddress(innerText);
  const inner = address ? { ...address, length: address.bits } : parsePrefix(innerText, 1);
  if (inner.bits !== outer.bits) throw new QuotingError('IPv4 and IPv6 cannot be compared', quoted(innerText), 1);
  const hostBits = BigInt(outer.bits - outer.length);
  return boolValue(inner.length >= outer.length && inner.value >> hostBits === outer.value >> hostBits);
}
