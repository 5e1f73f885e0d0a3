version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, nilerr, revive, unconvert, unparam, wastedassign]
  settings:
    errcheck:
      exclude-functions:
        # A buffered writer reports its first error from Flush, and a failed log line is not worth one.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        # Temporary files.
        - os.Remove
        - os.RemoveAll
    gocritic:
      disabled-checks: [ifElseChain]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: error-strings
        - name: context-as-argument
        - name: unused-parameter
    # The layers of docs/architecture.md. Each rule lists all of Newel that its packages may import.
    depguard:
      rules:
        basics:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/model/*.go"
            - "${config-path}/internal/tolerance/*.go"
            - "${config-path}/internal/matrix/*.go"
            - "${config-path}/internal/witness/*.go"
            - "${config-path}/internal/atomicfile/*.go"
            - "${config-path}/internal/tkp/*.go"
            - "${config-path}/internal/tracker/*.go"
            - "${config-path}/internal/consistency/*.go"
            - "${config-path}/internal/work/*.go"
            - "${config-path}/internal/regions/*.go"
            - "${config-path}/internal/presolve/*.go"
            - "${config-path}/internal/skyline/*.go"
            - "${config-path}/internal/threads/*.go"
            - "${config-path}/internal/buffer/*.go"
            - "${config-path}/internal/table/*.go"
            - "${config-path}/internal/lattice/*.go"
            - "${config-path}/plugin/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/witness
        searches:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/chain/*.go"
            - "${config-path}/internal/layered/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/buffer
            - github.com/newel-solver/newel/internal/skyline
            - github.com/newel-solver/newel/internal/threads
            - github.com/newel-solver/newel/internal/work
        decisions:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/decisions/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/blockform
            - github.com/newel-solver/newel/internal/knapsack
            - github.com/newel-solver/newel/internal/layered
            - github.com/newel-solver/newel/internal/linear$
            - github.com/newel-solver/newel/internal/tracker
        diagrams:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/pricing/dd/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/plugin
        lp:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/linear/*.go"
            - "${config-path}/internal/linear/*/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/ebitengine/purego
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/atomicfile
            - github.com/newel-solver/newel/internal/linear
            - github.com/newel-solver/newel/internal/witness
        tree:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/tree/*.go"
            - "${config-path}/internal/bb/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/linear
            - github.com/newel-solver/newel/internal/tracker
            - github.com/newel-solver/newel/internal/tree
        portfolio:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/portfolio/*.go"
            - "${config-path}/internal/windows/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/linear$
            - github.com/newel-solver/newel/internal/tracker
        knapsack:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/knapsack/*.go"
            - "${config-path}/internal/ssdp/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/internal/buffer
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/chain
            - github.com/newel-solver/newel/internal/knapsack
            - github.com/newel-solver/newel/internal/linear$
            - github.com/newel-solver/newel/internal/tracker
        decomposition:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/blockform/*.go"
            - "${config-path}/internal/blockform/*/*.go"
            - "${config-path}/internal/symmetry/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/blockform
            - github.com/newel-solver/newel/internal/knapsack
        readers:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/formats/*.go"
            - "${config-path}/internal/formats/*/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/atomicfile
            - github.com/xuri/excelize/v2
            - github.com/xuri/efp
            - github.com/newel-solver/newel/internal/blockform
            - github.com/newel-solver/newel/internal/formats
            - github.com/newel-solver/newel/internal/plan
            - github.com/newel-solver/newel/internal/tkp
        pricing:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/subproblem/*.go"
            - "${config-path}/internal/subproblem/*/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/chain
            - github.com/newel-solver/newel/internal/layered
            - github.com/newel-solver/newel/internal/decisions
            - github.com/newel-solver/newel/internal/blockform$
            - github.com/newel-solver/newel/internal/knapsack
            - github.com/newel-solver/newel/internal/linear
            - github.com/newel-solver/newel/internal/subproblem
            - github.com/newel-solver/newel/internal/presolve
            - github.com/newel-solver/newel/internal/table
            - github.com/newel-solver/newel/internal/bb
            - github.com/newel-solver/newel/internal/tracker
            - github.com/newel-solver/newel/pricing/dd
        lagrange:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/lagrange/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/blockform$
            - github.com/newel-solver/newel/internal/linear$
            - github.com/newel-solver/newel/internal/table
            - github.com/newel-solver/newel/internal/tracker
        blockcuts:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/blockcuts/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/blockform$
            - github.com/newel-solver/newel/internal/linear$
            - github.com/newel-solver/newel/internal/subproblem$
            - github.com/newel-solver/newel/internal/tracker
            - github.com/newel-solver/newel/internal/linear/certified
        bcp:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/bcp/*.go"
          allow:
            - $gostd
            - golang.org/x
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/bb
            - github.com/newel-solver/newel/internal/chain
            - github.com/newel-solver/newel/internal/consistency
            - github.com/newel-solver/newel/internal/decisions
            - github.com/newel-solver/newel/internal/blockform$
            - github.com/newel-solver/newel/internal/knapsack
            - github.com/newel-solver/newel/internal/lagrange
            - github.com/newel-solver/newel/internal/regions
            - github.com/newel-solver/newel/internal/linear$
            - github.com/newel-solver/newel/internal/subproblem$
            - github.com/newel-solver/newel/internal/tracker
            - github.com/newel-solver/newel/internal/tree
            - github.com/newel-solver/newel/internal/linear/certified
            - github.com/newel-solver/newel/internal/witness
        plan:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/plan/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tkp
        backends:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/backends/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/internal/bb
            - github.com/newel-solver/newel/internal/linear
        conflict:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/conflict/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/internal/lattice
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/linear$
        colgen:
          list-mode: strict
          files:
            - "!$test"
            - "${config-path}/internal/colgen/*.go"
          allow:
            - $gostd
            - github.com/newel-solver/newel/model
            - github.com/newel-solver/newel/internal/tolerance
            - github.com/newel-solver/newel/internal/matrix
            - github.com/newel-solver/newel/internal/work
            - github.com/newel-solver/newel/internal/linear$
            - github.com/newel-solver/newel/internal/regions
            - github.com/newel-solver/newel/internal/subproblem$
            - github.com/newel-solver/newel/internal/tracker
            - github.com/newel-solver/newel/internal/tree
            - github.com/newel-solver/newel/internal/linear/certified
            - github.com/newel-solver/newel/internal/witness
        internal:
          files: ["!$test", "${config-path}/internal/**/*.go", "!${config-path}/internal/report/*.go", "!${config-path}/internal/bench/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel$
            - pkg: github.com/newel-solver/newel/readers
            - pkg: github.com/newel-solver/newel/lp
            - pkg: github.com/newel-solver/newel/decomposition
            - pkg: github.com/newel-solver/newel/cuts
            - pkg: github.com/newel-solver/newel/pricing$
        solve:
          files: ["!$test", "${config-path}/internal/solve/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel/internal/formats
            - pkg: github.com/newel-solver/newel/internal/report
            - pkg: github.com/newel-solver/newel/internal/bench
        report:
          files: ["!$test", "${config-path}/internal/report/*.go", "${config-path}/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel/internal/bench
        examples:
          files: ["!$test", "${config-path}/examples/*/*.go"]
          deny:
            - pkg: github.com/newel-solver/newel/internal
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/newel-solver]
