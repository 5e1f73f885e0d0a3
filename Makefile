# GNU make. See README.md.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
LINT_VERSION := v2.15.0
LINT := bin/tools/$(LINT_VERSION)/golangci-lint
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
GO_BUILD := CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=$(VERSION)"
FUZZ_TIME ?= 1m

.PHONY: build highs run test race lint fuzz dist

build:
	$(GO_BUILD) -o bin/newel ./cmd/newel

# Without pip or a network, the embedded simplex stands in.
highs: build
	@bin/newel highs status 2>/dev/null || bin/newel highs install || echo "Going on without HiGHS."

run: highs
	bin/newel solve examples/bookings.tkp --method bcp

test: highs
	go test ./...

# The packages that run goroutines, on tests that are small enough for the detector.
race:
	go test -race ./internal/portfolio
	go test -race . ./internal/chain ./internal/layered ./internal/solve -rapid.checks=10 \
		-run 'Threads|SearchAgreesWithAPlain|BothSolvers|AtOnce|Cancelling|Plugins|OneNode|RandomDecompositions'

$(LINT):
	GOBIN=$(abspath $(dir $@)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

lint: $(LINT)
	go build ./...
	go vet ./...
	$(LINT) run

fuzz:
	for target in $$(go test ./internal/formats -list '^Fuzz' | grep '^Fuzz'); do \
		go test ./internal/formats -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZ_TIME) || exit 1; \
	done

dist:
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=newel-$(VERSION)-$$os-$$arch; \
		mkdir -p dist/$$name; cp -R LICENSE README.md docs dist/$$name; \
		GOOS=$$os GOARCH=$$arch $(GO_BUILD) -o dist/$$name/ ./cmd/newel; \
		if [ $$os = windows ]; then (cd dist && zip -qr $$name.zip $$name); else tar -C dist -czf dist/$$name.tar.gz $$name; fi; \
		rm -r dist/$$name; \
	done
	cd dist && $$(command -v sha256sum || echo shasum -a 256) newel-* > SHA256SUMS
