# The first two stages run on the build machine's own architecture; Go cross-compiles.

FROM --platform=$BUILDPLATFORM node:22-bookworm-slim AS playground
RUN apt-get update && apt-get install -y --no-install-recommends make && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY make/web.mk make/
COPY web web
RUN make -f make/web.mk playground

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=playground /src/internal/dev/playground/assets/bundle internal/dev/playground/assets/bundle
ARG TARGETOS TARGETARCH VERSION=unreleased
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /gateway ./cmd/gateway

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /gateway /gateway
USER 65532:65532
ENV GATEWAY_LISTEN=:8080
EXPOSE 8080
ENTRYPOINT ["/gateway"]
CMD ["serve"]
