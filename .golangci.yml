version: "2"

run:
  allow-serial-runners: true
  build-tags: [pgbouncer, failover, pgdump, postgraphile, reference, schemadump, release]

linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - exhaustive
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - makezero
    - misspell
    - modernize
    - nilerr
    - nilnesserr
    - nolintlint
    - revive
    - sloglint
    - testifylint
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign

  settings:
    depguard:
      # Imports run one way: server -> engine -> live -> db -> auth -> common, and graph and tables each plug into engine.
      # Each rule's allow list is all that its files may import from this module.
      rules:
        common:
          files: ["**/internal/common/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common]
          deny: [{ pkg: rowgate/, desc: common imports only common }]
        auth:
          files: ["**/internal/auth/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common]
          deny: [{ pkg: rowgate/, desc: auth imports only common }]
        db:
          files: ["**/internal/db/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/migrations]
          deny: [{ pkg: rowgate/, desc: db is beneath the rest of the request path }]
        live:
          files: ["**/internal/live/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/internal/db]
          deny: [{ pkg: rowgate/, desc: live is beneath the engine }]
        engine:
          files: ["**/internal/engine/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/internal/db, rowgate/internal/live]
          deny: [{ pkg: rowgate/, desc: the engine is handed its schema }]
        graph:
          files: ["**/graph/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/internal/db, rowgate/internal/live, rowgate/internal/engine, rowgate/graph]
          deny: [{ pkg: rowgate/, desc: graph only plugs into the engine }]
        tables:
          files: ["**/internal/tables/*.go", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/internal/db, rowgate/internal/live, rowgate/internal/engine, rowgate/internal/tables]
          deny: [{ pkg: rowgate/, desc: tables only plugs into the engine }]
        api:
          files: ["**/internal/tables/api/**", "!$test"]
          deny: [{ pkg: rowgate/, desc: protect and the gateway share api so it imports neither }]
        server:
          files: ["**/internal/server/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/internal/db, rowgate/internal/live, rowgate/internal/engine, rowgate/internal/server]
          deny: [{ pkg: rowgate/, desc: the server knows the engine and no schema }]
        admin:
          files: ["**/internal/admin/**", "**/internal/protect/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/internal/admin, rowgate/internal/protect, rowgate/internal/tables/api, rowgate/migrations]
          deny: [{ pkg: rowgate/, desc: operators' commands stay off the request path }]
        dev:
          files: ["**/internal/dev/**", "!$test"]
          list-mode: lax
          allow: [rowgate/internal/common, rowgate/internal/auth, rowgate/internal/engine, rowgate/internal/dev]
          deny: [{ pkg: rowgate/, desc: only cmd/gateway wires dev to the rest }]
        postgres:
          files: ["**/graph/**", "**/internal/engine/**", "**/internal/live/**", "**/internal/tables/**", "!$test"]
          deny:
            - { pkg: github.com/jackc/pgx, desc: a request reaches Postgres only through internal/db }
            - { pkg: database/sql, desc: a request reaches Postgres only through internal/db }
        product:
          files: ["**/cmd/**", "**/graph/**", "**/internal/**", "!$test", "!**/internal/testkit/**"]
          deny:
            - { pkg: testing$, desc: the binary holds no test code }
            - { pkg: github.com/stretchr/testify, desc: the binary holds no test code }
            - { pkg: rowgate/internal/testkit, desc: the binary holds no test code }
            - { pkg: rowgate/bench, desc: the binary holds no benchmark code }
    errcheck:
      exclude-functions:
        # Deferred clean-up: whatever failed before it is the error to report.
        - (*github.com/jackc/pgx/v5.Conn).Close
        - (github.com/jackc/pgx/v5.Tx).Rollback
    exhaustive:
      default-signifies-exhaustive: true
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-keys-type
        - name: error-return
        - name: errorf
        - name: indent-error-flow
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: time-equal
        - name: unreachable-code
        - name: var-declaration
        - name: var-naming
    testifylint:
      disable: [require-error]

  exclusions:
    generated: lax
    presets: [std-error-handling]
    paths: [node_modules]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [rowgate]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
