# The committed dump of the schema. Both targets need Postgres 15 with its pg_dump.

SCHEMA_TEST = go test -count=1 -tags schemadump ./migrations -run TestTheCommittedDump

.PHONY: schema check-schema

schema: ## Rewrite migrations/schema.sql from the migrations
	$(SCHEMA_TEST) -update

check-schema: ## Fail if `make schema` would change anything
	$(SCHEMA_TEST)

check: check-schema
