version: "2"

run:
  allow-serial-runners: true
  build-tags: [pgbouncer, failover, pgdump, schemadump]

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
      # Imports run one way: cmd/gateway -> internal/server -> graph -> internal/db -> internal/auth.
      rules:
        graph:
          files: ["**/graph/**", "!$test"]
          deny:
            - { pkg: github.com/jackc/pgx, desc: only internal/db talks to Postgres }
            - { pkg: database/sql, desc: only internal/db talks to Postgres }
            - { pkg: rowgate/internal/server, desc: the server imports graph }
        db:
          files: ["**/internal/db/**", "!$test"]
          deny:
            - { pkg: rowgate/graph, desc: graph imports internal/db }
            - { pkg: rowgate/internal/server, desc: the server imports internal/db }
        auth:
          files: ["**/internal/auth/**", "!$test"]
          deny:
            - { pkg: rowgate/graph, desc: graph imports internal/auth }
            - { pkg: rowgate/internal/db, desc: internal/db imports internal/auth }
            - { pkg: rowgate/internal/server, desc: the server imports internal/auth }
        product:
          files: ["**/cmd/**", "**/graph/**", "**/internal/**", "!$test", "!**/internal/*test/**", "!**/internal/**/*test/**", "!**/graph/*test/**", "!**/bench/**"]
          deny:
            - { pkg: testing$, desc: the binary holds no test code }
            - { pkg: github.com/stretchr/testify, desc: the binary holds no test code }
            - { pkg: rowgate/internal/testkit/pgtest, desc: the binary holds no test code }
            - { pkg: rowgate/internal/testkit/gatewaytest, desc: the binary holds no test code }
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
