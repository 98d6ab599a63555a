schema:
  - schema.graphqls
  - graph/sharing.graphqls
  - graph/private.graphqls

exec:
  package: generated
  filename: graph/generated/generated.go

model:
  package: model
  filename: graph/model/generated.go

# Resolvers are written by hand, one file a subject; the compiler checks them
# against the generated interfaces. Cost is judged in internal/engine.
omit_complexity: true
omit_getters: true
omit_root_models: true
omit_enum_json_marshalers: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true
skip_validation: true

autobind:
  - rowgate/graph/model

models:
  ID:
    model: rowgate/graph/scalar.ID
  String:
    model: rowgate/graph/scalar.String
  Int:
    model: rowgate/graph/scalar.Int
  DateTime:
    model: rowgate/graph/scalar.DateTime
  JSON:
    model: rowgate/graph/scalar.JSON
  Sharing:
    model: rowgate/graph/model.SharingState
  KindCount:
    model: rowgate/internal/db.KindCount
  PeriodCount:
    model: rowgate/internal/db.PeriodCount
  ItemChanges:
    fields:
      value: { omittable: true }
      kind: { omittable: true }
      data: { omittable: true }
      dataPatch: { omittable: true }
  ItemFilter:
    fields:
      ids: { fieldName: IDs }
  ItemStats:
    fields:
      byKind: { resolver: true }
