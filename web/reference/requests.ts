import {
  assertScalarType,
  doTypesOverlap,
  getNamedType,
  getNullableType,
  GraphQLBoolean,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLInputType,
  GraphQLNonNull,
  type GraphQLSchema,
  isCompositeType,
  isNonNullType,
  isRequiredArgument,
  isUnionType,
  specifiedScalarTypes,
} from "graphql";
import type { Dice } from "./dice.ts";
import { Values } from "./values.ts";

export interface Request {
  query: string;
  operationName?: string;
  /** JSON text, so that numbers stay as they were written. */
  variables: string;
}

const gaps = [" ", " ", " ", "\n", ", ", "\r\n", "\t", ' # é 😀 "\n', " # \x1b\n", "\ufeff"];
const strayDirectives = ["@skip", "@nonsense", "@deprecated", "@skip(if: true) @skip(if: true)"];
const straySelections = [
  "nonsense",
  "...Missing",
  "... on Int { a }",
  "__typename { a }",
  "__typename(a: 1)",
  "... {}",
];

/** One document of operations that share fragments, each declaring the variables in its own way. */
export class Document {
  readonly #schema: GraphQLSchema;
  readonly #dice: Dice;
  readonly #values: Values;
  readonly #variables: { name: string; type: GraphQLInputType; typed: boolean }[] = [];
  readonly #fragments: { name: string; on: GraphQLCompositeType; text: string }[] = [];
  #aliases = 0;

  constructor(schema: GraphQLSchema, dice: Dice) {
    this.#schema = schema;
    this.#dice = dice;
    this.#values = new Values(dice, "literal", (position) => this.#variable(position));
  }

  /** Writes the document, and returns a request for each of its operations. */
  requests(): Request[] {
    const dice = this.#dice;
    const roots = [this.#schema.getQueryType()!, this.#schema.getMutationType()!];
    const spreads = new Map<GraphQLCompositeType, string>();
    const sharedSpread = (root: GraphQLCompositeType) => {
      if (!spreads.has(root)) spreads.set(root, this.#define(root, this.#selections(root, 0)));
      return spreads.get(root)!;
    };
    const usual = dice.pick(roots);
    const operations = dice.several(1, 3, (index) => {
      const root = dice.chance(0.8) ? usual : dice.pick(roots);
      return this.#operation(dice.slips() ? "Op0" : `Op${index}`, root, () => sharedSpread(root));
    });
    const definitions = [...operations, ...this.#fragments].map(({ text }) => text);
    const query = (dice.chance(0.5) ? definitions : definitions.reverse()).join("\n");
    return operations.map(({ name, variables }) => ({
      query,
      variables,
      operationName: dice.slips() || (operations.length === 1 && dice.chance(0.5)) ? undefined : name,
    }));
  }

  #operation(name: string, root: GraphQLCompositeType, shared: () => string) {
    const dice = this.#dice;
    const kind = root === this.#schema.getQueryType() ? "query" : "mutation";
    const body = dice.chance(0.6) ? `{ ${shared()} }` : this.#selections(root, 0);
    const reached = this.#withFragments(body);
    const declarations: string[] = [];
    const given: string[] = [];
    for (const { name, type, typed } of this.#variables) {
      const careful = (make: () => string) => (typed ? make() : this.#withoutSlips(make));
      if (!reached.includes(`$${name}`) || dice.slips()) continue;
      const hasDefault = dice.chance(0.4);
      const nullable = (isNonNullType(type) ? hasDefault : dice.chance(0.8)) || dice.slips();
      const declared = nullable ? getNullableType(type) : new GraphQLNonNull(getNullableType(type));
      const fallback = hasDefault
        ? ` = ${careful(() => new Values(dice, "literal").of(nullable ? type : declared))}`
        : "";
      declarations.push(
        `$${name}: ${dice.slips() ? dice.pick(["Int", `[${declared}]`, "Query"]) : declared}${fallback}`,
      );
      if (nullable || hasDefault ? dice.chance(0.5) : !dice.slips()) {
        given.push(`"${name}": ${careful(() => new Values(dice, "json").of(declared))}`);
      }
    }
    if (dice.slips()) declarations.push(dice.pick(["$unused: Int", ...declarations]));
    if (dice.chance(0.1)) given.push(`"undeclared": 1`);
    return { name, text: `${kind} ${name}${parenthesised(declarations)} ${body}`, variables: `{${given.join(", ")}}` };
  }

  /** Inside JSON, Rowgate takes an Int of 64 bits, which a slip could write. */
  #withoutSlips(make: () => string): string {
    const { carelessness } = this.#dice;
    this.#dice.carelessness = 0;
    const text = make();
    this.#dice.carelessness = carelessness;
    return text;
  }

  /** A fragment spreads only those made before it. */
  #withFragments(body: string): string {
    return this.#fragments.reduceRight((all, { name, text }) => (all.includes(`...${name}`) ? all + text : all), body);
  }

  #variable(position?: GraphQLInputType): string {
    const dice = this.#dice;
    const typed = position !== undefined;
    const type = position ?? dice.pick([...specifiedScalarTypes, assertScalarType(this.#schema.getType("JSON"))]);
    const alike = this.#variables.filter((known) => known.typed === typed && `${known.type}` === `${type}`);
    if (alike.length > 0 && dice.chance(0.3)) return `$${dice.pick(alike).name}`;
    const name = `v${this.#variables.length}_`;
    this.#variables.push({ name, type, typed });
    return `$${name}`;
  }

  #selections(on: GraphQLCompositeType, depth: number): string {
    const dice = this.#dice;
    return `{ ${dice.several(1, 2, () => this.#selection(on, depth) + dice.pick(gaps)).join("")}}`;
  }

  #selection(on: GraphQLCompositeType, depth: number): string {
    const dice = this.#dice;
    if (dice.slips()) return dice.pick(straySelections);
    if (depth < 4 && dice.chance(isUnionType(on) ? 0.9 : 0.4)) return this.#fragment(on, depth);
    const fields = (isUnionType(on) ? [] : Object.values(on.getFields())).filter(
      (field) => depth < 3 || !isCompositeType(getNamedType(field.type)),
    );
    return fields.length === 0 || dice.chance(0.1) ? "__typename" : this.#field(dice.pick(fields), depth);
  }

  #fragment(parent: GraphQLCompositeType, depth: number): string {
    const dice = this.#dice;
    const fits = (type: GraphQLCompositeType) => doTypesOverlap(this.#schema, parent, type);
    const shared = this.#fragments.filter(({ on }) => fits(on));
    if (shared.length > 0 && dice.chance(0.6)) return `...${dice.pick(shared).name}${this.#directives()}`;
    if (dice.chance(0.1)) return `...${this.#directives()} ${this.#selections(parent, depth + 1)}`;

    const types = Object.values(this.#schema.getTypeMap()).filter(isCompositeType);
    const on = dice.pick(dice.slips() ? types.filter(({ name }) => !name.startsWith("__")) : types.filter(fits));
    const body = this.#selections(on, depth + 1);
    if (dice.chance(0.3)) return `... on ${on}${this.#directives()} ${body}`;
    return this.#define(on, body) + this.#directives();
  }

  /** Adds a fragment, and returns its spread. */
  #define(on: GraphQLCompositeType, body: string): string {
    const name = `F${this.#fragments.length}_`;
    this.#fragments.push({ name, on, text: `fragment ${name} on ${on} ${body}` });
    return `...${name}`;
  }

  #field(field: GraphQLField<unknown, unknown>, depth: number): string {
    const dice = this.#dice;
    const given = field.args
      .filter((argument) => (isRequiredArgument(argument) ? !dice.slips() : dice.chance(0.4)))
      .map(({ name, type }) => `${name}: ${this.#values.of(type)}`);
    if (dice.slips()) given.push(dice.pick(["nonsense: 1", ...given]));
    const alias = given.length > 0 && !dice.slips() ? `a${this.#aliases++}: ` : "";
    const type = getNamedType(field.type);
    const once = () =>
      `${alias}${field.name}${parenthesised(given)}${this.#directives()}` +
      (isCompositeType(type) && !dice.slips() ? ` ${this.#selections(type, depth + 1)}` : "");
    return dice.chance(0.1) ? `${once()} ${once()}` : once();
  }

  #directives(): string {
    const dice = this.#dice;
    if (dice.slips()) return ` ${dice.pick(strayDirectives)}`;
    return ["skip", "include"]
      .filter(() => dice.chance(0.1))
      .map((name) => ` @${name}(if: ${this.#values.of(new GraphQLNonNull(GraphQLBoolean))})`)
      .join("");
  }
}

function parenthesised(parts: string[]): string {
  return parts.length > 0 ? `(${parts.join(", ")})` : "";
}
