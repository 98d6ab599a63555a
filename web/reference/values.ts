import {
  getNullableType,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLLeafType,
  GraphQLNonNull,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredInputField,
} from "graphql";
import type { Dice } from "./dice.ts";

export const uuids = ["123e4567-e89b-42d3-a456-426614174000", "00000000-0000-4000-8000-000000000001"];
export const instants = ["2026-03-04T05:06:07Z", "1999-12-31T23:59:59Z"];

const words = (text: string) => text.split(" ");
const integers = words("0 -0 1 2 -7 50 1000 2147483647 -2147483648");
const wholeFloats = words("2.0 1e2 1E+2 -0.0 1.50e1 100e-2 0e9 2147483647.000 21474836.47e2");
const floats = words("0.5 -2.25 1e-7 6.02E23 0.1000000000000000000001 3000000000 99999999999999999999");
const misfits = words(`null true 1 1.5 2147483648 -2147483649 "1" "true" "up" "UP" "" [] [[1]] [null] {}`);
const literalMisfits = words(`2.0 1e2 1e309 01 1. .5 +1 1,5 [0x10] [1_000] [1e3f] NaN up {a:1} 'a' "\\x" "\\ud83d"`);
const jsonMisfits = words(`2147483648.0 1e10 1e-1 {"a":1}`);

const stringParts = [
  "a",
  "B c",
  " ",
  "é",
  "😀",
  "\ufffd",
  "\x7f",
  "#",
  ",",
  "'",
  "\\n",
  '\\"',
  "\\\\",
  "\\/",
  "\\u00e9",
];
const literalParts = ["\\ud83d\\ude00", "\\u{1F600}", "\\uFFFD", "\\\\ud83d", "\t", "\x1b", "\f"];
const indents = ["", "", " ", "  ", "    ", "\t", " \t"];
const lineTexts = [
  "",
  "",
  "text",
  "é 😀 ",
  '\\"""',
  '"a" b',
  "\\n \\u0041",
  "# no comment",
  "\u00a0x",
  "\x1b[0m",
  "\x7f",
];

/** Names a variable for a position. Inside a custom scalar, a position has no type. */
type NameVariable = (position?: GraphQLInputType) => string;

/** Writes input values as text: JSON for variables, or literals for a document. */
export class Values {
  readonly #dice: Dice;
  readonly #json: boolean;
  readonly #variable: NameVariable | undefined;

  constructor(dice: Dice, notation: "json" | "literal", variable?: NameVariable) {
    this.#dice = dice;
    this.#json = notation === "json";
    this.#variable = variable;
  }

  of(type: GraphQLInputType, depth = 0): string {
    const dice = this.#dice;
    if (this.#variable && dice.chance(0.3)) return this.#variable(type);
    if (dice.slips()) return dice.pick([...misfits, ...(this.#json ? jsonMisfits : literalMisfits)]);
    if (!isNonNullType(type) && dice.chance(0.1)) return "null";

    const nullable = getNullableType(type);
    if (isListType(nullable)) {
      // One entry may stand for a list, though not through a variable.
      if (dice.chance(0.25)) return new Values(dice, this.#json ? "json" : "literal").of(nullable.ofType, depth + 1);
      return `[${dice.several(0, depth > 2 ? 0 : 2, () => this.of(nullable.ofType, depth + 1)).join(", ")}]`;
    }
    return isInputObjectType(nullable) ? this.#inputObject(nullable, depth) : this.#leaf(nullable);
  }

  #inputObject(type: GraphQLInputObjectType, depth: number): string {
    const dice = this.#dice;
    const fields = Object.values(type.getFields());
    const chosen = type.isOneOf
      ? [dice.pick(fields)]
      : fields.filter((field) => isRequiredInputField(field) || dice.chance(0.5 / (depth + 1)));
    if (dice.slips()) chosen.pop();
    if (dice.slips()) chosen.push(dice.pick(fields));
    return this.#object(
      chosen.map(({ name, type: fieldType }) => [
        name,
        this.of(type.isOneOf && !dice.slips() ? new GraphQLNonNull(getNullableType(fieldType)) : fieldType, depth + 1),
      ]),
    );
  }

  #object(members: [string, string][]): string {
    return `{${members.map(([key, value]) => `${this.#json ? `"${key}"` : key}: ${value}`).join(", ")}}`;
  }

  #leaf(type: GraphQLLeafType): string {
    const dice = this.#dice;
    if (isEnumType(type)) {
      const { name } = dice.pick(type.getValues());
      return this.#json ? `"${name}"` : name;
    }
    const whole = this.#json ? [...integers, ...wholeFloats] : integers;
    switch (type.name) {
      case "Int":
        return dice.pick(whole);
      case "Float":
      case "Decimal":
        return dice.pick([...integers, ...wholeFloats, ...floats]);
      case "Boolean":
        return dice.pick(["true", "false"]);
      case "String":
        return this.#string();
      case "ID":
        return dice.chance(0.85) ? `"${dice.pick(uuids)}"` : dice.pick([...whole, "99999999999999980000"]);
      case "DateTime":
        return `"${dice.pick(instants)}"`;
      default:
        return this.#untyped(0);
    }
  }

  #untyped(depth: number): string {
    const dice = this.#dice;
    const inner = () => (this.#variable && dice.chance(0.3) ? this.#variable() : this.#untyped(depth + 1));
    const leaves = [() => this.#string(), () => dice.pick([...wholeFloats, ...floats, ...words("1 true null")])];
    const containers = [
      () => `[${dice.several(0, 2, inner).join(", ")}]`,
      () => this.#object(dice.several(0, 3, (index) => [["data", "a", "__typename"][index]!, inner()])),
    ];
    return dice.pick(depth > 1 ? leaves : [...leaves, ...containers])();
  }

  #string(): string {
    const dice = this.#dice;
    if (this.#json || dice.chance(0.5)) {
      const parts = this.#json ? stringParts : [...stringParts, ...literalParts];
      return `"${dice.several(0, 3, () => dice.pick(parts)).join("")}"`;
    }
    const lines = dice.several(1, 4, () => dice.pick(indents) + dice.pick(lineTexts));
    return `"""${lines.join(dice.pick(["\n", "\n", "\r\n", "\r"]))}"""`;
  }
}
