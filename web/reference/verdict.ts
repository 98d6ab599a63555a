import {
  type ASTNode,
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
  const broken = validate(schema, document, [...specifiedRules, finiteFloats, oneOfVariables]).find(
    isInTheSpecification,
  );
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

/** Drops graphql-js's own OneOf rule, and its refusal of a variable in a list within a scalar, which has no type to fit. */
function isInTheSpecification({ message, nodes = [] }: GraphQLError): boolean {
  if (message.includes("to be used for OneOf")) return false;
  return !message.endsWith('expecting type "JSON".') || followsColon(nodes[1]);
}

/**
 * In the specification, a OneOf field takes a variable that is non-null or has a default. graphql-js
 * takes no account of the default, and checks nothing where the input object itself is non-null.
 */
function oneOfVariables(context: ValidationContext): ASTVisitor {
  return {
    OperationDefinition(operation) {
      for (const { node, parentType } of context.getRecursiveVariableUsages(operation)) {
        const declared = operation.variableDefinitions?.find(({ variable }) => variable.name.value === node.name.value);
        const mayBeNull =
          declared?.type.kind !== Kind.NON_NULL_TYPE && (declared?.defaultValue?.kind ?? Kind.NULL) === Kind.NULL;
        if (mayBeNull && isOneOf(parentType) && followsColon(node))
          context.reportError(new GraphQLError(`$${node.name.value} may be null`));
      }
    },
  };
}

function followsColon(node: ASTNode | undefined): boolean {
  return node?.loc?.startToken.prev?.kind === TokenKind.COLON;
}

function isOneOf(type: GraphQLInputType | null | undefined): boolean {
  const named = getNamedType(type);
  return isInputObjectType(named) && named.isOneOf;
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
      ({ node, type, parentType }) => given[node.name.value] === null && (isNonNullType(type) || isOneOf(parentType)),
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
