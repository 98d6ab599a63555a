# GraphiQL, the example applications, and the checks that run in Node and Chromium.

PLAYGROUND_ASSETS := internal/dev/playground/assets
PLAYGROUND_INPUTS := $(wildcard web/graphiql/*.ts web/graphiql/*.json) $(shell find web/graphiql/src)
BUILD_PLAYGROUND := npm --prefix web/graphiql run --silent build

# npm writes this file last, so it marks a finished install.
INSTALLED := node_modules/.package-lock.json

%/$(INSTALLED): %/package-lock.json
	cd $* && npm ci --include=dev --loglevel=error
	@touch $@

.PHONY: playground
ifeq ($(shell command -v npm),)
playground:
	@echo "npm not found: GraphiQL will load from a CDN, unless it was built before."
else
playground: $(PLAYGROUND_ASSETS)/bundle/app.js ## Build GraphiQL into the folder that the binary embeds
endif

$(PLAYGROUND_ASSETS)/bundle/app.js: $(PLAYGROUND_INPUTS) web/graphiql/$(INSTALLED)
	$(BUILD_PLAYGROUND) bundle $(abspath $(@D))

# The checks run TypeScript directly, on the Node 22 that web/package.json installs.
WEB_TOOLS := web/$(INSTALLED) web/graphiql/$(INSTALLED) examples/sharing/$(INSTALLED) examples/tracker/$(INSTALLED)
WEB_PATH := PATH='$(CURDIR)/web/node_modules/.bin':"$$PATH"
PRETTIER := prettier --config web/package.json --log-level warn '{web,examples}/**/*.{ts,tsx,css}' '!**/generated.ts'
WEB_TESTS ?= web/tests/*.test.ts

.PHONY: web-lint web-format web-test reference-test web-generate web-check-generated schema-snapshot screenshot example example-tracker

check: web-lint web-check-generated web-test reference-test

web-lint: $(WEB_TOOLS) ## Check the TypeScript's types and layout
	for project in web web/graphiql examples/sharing examples/tracker; do $(WEB_PATH) tsc --project $$project || exit; done
	$(WEB_PATH) $(PRETTIER) --check

web-format: web/$(INSTALLED) ## Lay out the TypeScript and CSS
	$(WEB_PATH) $(PRETTIER) --write

web-test: build $(WEB_TOOLS) ## Run Chromium and real clients against the binary; WEB_TESTS= narrows them
	$(WEB_PATH) node --test --test-concurrency=1 --test-force-exit --test-reporter=spec $(WEB_TESTS)

reference-test: web/$(INSTALLED) ## Compare generated requests with graphql-js; ARGS='-seed 2 -documents 9000' tries others
	$(WEB_PATH) go test -tags reference -count=1 -run GraphQLJS ./internal/engine $(ARGS)

web-generate: $(WEB_TOOLS) ## Regenerate GraphiQL's CDN page and the example's types
	$(BUILD_PLAYGROUND) cdn $(abspath $(PLAYGROUND_ASSETS)/cdn)
	npm --prefix examples/sharing run --silent generate

# The example's types are checked by web-test, against the served schema.
web-check-generated: web/graphiql/$(INSTALLED)
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT && $(BUILD_PLAYGROUND) cdn "$$fresh/cdn" && \
		diff -rq "$$fresh/cdn" $(PLAYGROUND_ASSETS)/cdn || { echo 'Run `make web-generate`.'; exit 1; }

schema-snapshot: build web/$(INSTALLED) ## Record today's schema as the one that must not break
	$(WEB_PATH) node web/scripts/schema-snapshot.ts

screenshot: build web/$(INSTALLED) ## Retake docs/images/graphiql.png
	$(WEB_PATH) node web/scripts/screenshot.ts

# Runs the example in the folder $(1) on the port $(2), until Ctrl-C. The gateway gets the flags $(3).
define run_example
	@export GATEWAY_JWT_SECRET=$$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n'); cd $(1); \
		'$(CURDIR)/bin/gateway' dev --listen 127.0.0.1:$(2) --no-access-log $(3) & gateway=$$!; \
		trap 'kill $$gateway 2>/dev/null; wait' EXIT; trap : INT TERM; \
		until [ -s .rowgate/running.json ]; do kill -0 $$gateway 2>/dev/null || exit; sleep 0.2; done; \
		npm run --silent dev -- --clearScreen false $(ARGS) || [ $$? -eq 130 ]
endef

example: build examples/sharing/$(INSTALLED) ## Run the drive in examples/sharing, with a gateway of its own
	$(call run_example,examples/sharing,8081)

example-tracker: build examples/tracker/$(INSTALLED) ## Run the task tracker in examples/tracker, likewise
	$(call run_example,examples/tracker,8082,--sql schema.sql --protect rowgate.yaml)
