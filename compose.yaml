# Postgres, one run of `gateway migrate`, then the gateway. See docs/install.md.

x-gateway: &gateway
  build: .
  read_only: true
  cap_drop: [ALL]

x-database-url: &database-url
  DATABASE_URL: postgres://rowgate_owner:${OWNER_PASSWORD:?set it in .env}@postgres/rowgate?sslmode=disable

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      OWNER_PASSWORD: ${OWNER_PASSWORD:?set it in .env}
    configs:
      - source: create-owner
        target: /docker-entrypoint-initdb.d/create-owner.sql
    volumes:
      - data:/var/lib/postgresql
    healthcheck:
      # Over TCP, since the server that runs the first-start script listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres]
      interval: 2s
      retries: 30

  migrate:
    <<: *gateway
    command: [migrate]
    environment: *database-url
    depends_on:
      postgres:
        condition: service_healthy

  gateway:
    <<: *gateway
    command: [serve]
    restart: unless-stopped
    # Longer than --shutdown-timeout, so that running requests finish.
    stop_grace_period: 30s
    environment:
      <<: *database-url
      GATEWAY_JWT_SECRET: ${GATEWAY_JWT_SECRET:?set it in .env}
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      migrate:
        condition: service_completed_successfully

configs:
  create-owner:
    content: |
      \getenv password OWNER_PASSWORD
      create role rowgate_owner login createrole password :'password';
      create database rowgate owner rowgate_owner;

volumes:
  data:
