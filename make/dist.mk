# Release archives, and the check that a new user can run them.

PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
DIST ?= dist

.PHONY: dist check-install

dist: playground ## Build static archives and checksums in dist/; PLATFORMS= narrows them
	@test -f internal/dev/playground/assets/bundle/app.js || { echo "An archive must hold GraphiQL: install Node and npm." >&2; exit 1; }
	mkdir -p '$(DIST)' && rm -rf '$(DIST)'/rowgate_*
	set -e; for platform in $(PLATFORMS); do \
		name=rowgate_$(VERSION)_$${platform%/*}_$${platform#*/}; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} $(GO_BUILD) -o '$(DIST)'/$$name/gateway ./cmd/gateway; \
		cp -R LICENSE $(wildcard *.md) docs '$(DIST)'/$$name; \
		tar -czf '$(DIST)'/$$name.tar.gz -C '$(DIST)' $$name; \
		rm -r '$(DIST)'/$$name; \
	done
	cd '$(DIST)' && $$(command -v sha256sum || echo shasum -a 256) rowgate_*.tar.gz > SHA256SUMS

check: check-install
check-install: ## Run `gateway dev` from an unpacked archive, and from a fresh clone of HEAD
	scripts/check-install.sh
