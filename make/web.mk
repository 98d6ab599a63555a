# GraphiQL, the example application, and the checks that run in Node and Chromium.

PLAYGROUND_ASSETS := internal/playground/assets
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
