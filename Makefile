# The HiGHS solver is built only where there is a C compiler.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
LDFLAGS := -X github.com/dpd-learn/dpd/internal/version.stamp=$(VERSION)
PURE_GO := ./cmd/dpd ./plugins/oracle-maxaffine ./plugins/oracle-gp ./plugins/solver-gonum

.PHONY: build test
build:
	CGO_ENABLED=0 go build -ldflags '$(LDFLAGS)' -o bin/ $(PURE_GO)
	go build -ldflags '$(LDFLAGS)' -o bin/ ./plugins/solver-highs

test:
	go test ./...
