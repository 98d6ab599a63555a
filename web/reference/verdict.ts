import {
  type ASTVisitor,
  type DocumentNode,
  executeSync,
  getNamedType,
  getNullableType,
  getOperationAST,
  GraphQLError,
  GraphQLFloat,
  type GraphQLInputType,
  type GraphQLOutputType,
  type GraphQLSchema,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  Kind,
  parse,
  responsePathAsArray,
  specifiedRules,
  TokenKind,
  TypeInfo,
  validate,
  ValidationContext,
} from "graphql";
import type { Request } from "./requests.ts";
import { instants, uuids } from "./values.ts";

export interface Verdict {
  /** An invalid request runs nothing. A failed one has a field's error. */
  outcome: "invalid" | "failed" | "answered";
  reason?: string;
  /** The answer's text, with `true` for each leaf. */
  data?: string;
  /** What each resolver received, by its path. */
  arguments?: Record<string, unknown>;
  /** A null variable stands where none may. Rowgate can refuse that sooner than graphql-js reaches it. */
  misplacedNull?: boolean;
}

/** What graphql-js makes of a request. `bound` reads arguments as the Go types of schema.graphqls hold them. */
export function judge(schema: GraphQLSchema, request: Request, bound: boolean): Verdict {
  let document: DocumentNode;
  try {
    document = parse(request.query);
  } catch (error) {
    return { outcome: "invalid", reason: String(error) };
  }
  const broken = validate(schema, document, [...specifiedRules, finiteFloats]).find(isInTheSpecification);
  if (broken) return { outcome: "invalid", reason: broken.message };

  const variableValues = JSON.parse(request.variables) as Record<string, unknown>;
  const received: Record<string, unknown> = {};
  const { data, errors } = executeSync({
    schema,
    document,
    variableValues,
    operationName: request.operationName,
    typeResolver: (_value, _context, _info, type) => schema.getPossibleTypes(type).map(String).sort().at(-1),
    fieldResolver(_source, given: Record<string, unknown>, _context, { parentType, fieldName, path, returnType }) {
      const { args } = parentType.getFields()[fieldName]!;
      received[responsePathAsArray(path).join(".")] = bound ? bindFields(given, args, false) : given;
      return sample(returnType);
    },
  });
  if (errors) return { outcome: data === undefined ? "invalid" : "failed", reason: errors[0]!.message };
  return {
    outcome: "answered",
    data: JSON.stringify(data, (key, value) => (typeof value === "object" || key === "__typename" ? value : true)),
    arguments: received,
    misplacedNull: hasMisplacedNull(schema, document, request, variableValues),
  };
}

/** graphql-js refuses two uses of a variable that the specification allows. */
function isInTheSpecification({ message, nodes = [] }: GraphQLError): boolean {
  const [variable, use] = nodes;
  if (variable?.kind !== Kind.VARIABLE_DEFINITION) return true;
  // A default makes up for a nullable type in a OneOf field.
  if (message.includes("to be used for OneOf")) return (variable.defaultValue?.kind ?? Kind.NULL) === Kind.NULL;
  // An entry of a list within a scalar has no type to fit.
  return !message.endsWith('expecting type "JSON".') || use?.loc?.startToken.prev?.kind === TokenKind.COLON;
}

/** The specification refuses a Float that is not finite. graphql-js reads such a literal as Infinity. */
function finiteFloats(context: ValidationContext): ASTVisitor {
  return {
    FloatValue({ value }) {
      if (getNamedType(context.getInputType()) === GraphQLFloat && !Number.isFinite(Number(value))) {
        context.reportError(new GraphQLError(`${value} is not finite`));
      }
    },
  };
}

function hasMisplacedNull(
  schema: GraphQLSchema,
  document: DocumentNode,
  request: Request,
  given: Record<string, unknown>,
) {
  return new ValidationContext(schema, document, new TypeInfo(schema), () => {})
    .getRecursiveVariableUsages(getOperationAST(document, request.operationName)!)
    .some(
      ({ node, type, parentType }) =>
        given[node.name.value] === null &&
        (isNonNullType(type) || (isInputObjectType(parentType) && parentType.isOneOf)),
    );
}

function sample(type: GraphQLOutputType): unknown {
  const nullable = getNullableType(type);
  if (isListType(nullable)) return [sample(nullable.ofType)];
  if (isEnumType(nullable)) return nullable.getValues()[0]!.value;
  return isLeafType(nullable) ? 1 : {};
}

/** Go's structs tell null from absent only in an edit. */
function bindFields(given: object, fields: readonly { name: string; type: GraphQLInputType }[], keepNulls: boolean) {
  return Object.fromEntries(
    Object.entries(given)
      .filter(([, value]) => value !== null || keepNulls)
      .map(([name, value]) => [name, bind(value, fields.find((field) => field.name === name)!.type)]),
  );
}

function bind(value: unknown, type: GraphQLInputType): unknown {
  const nullable = getNullableType(type);
  if (value === null) return null;
  if (isListType(nullable)) return (value as unknown[]).map((entry) => bind(entry, nullable.ofType));
  if (isInputObjectType(nullable)) {
    return bindFields(value as object, Object.values(nullable.getFields()), nullable.name === "ItemChanges");
  }
  const allowed = { ID: uuids, DateTime: instants }[nullable.name];
  if (allowed && !allowed.includes(value as string)) throw new Error(`not a valid ${nullable.name}`);
  return value;
}
