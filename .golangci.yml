version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocognit
    - lll
    - misspell
    - nilerr
    - unconvert
    - unparam
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    lll:
      line-length: 140
  exclusions:
    warn-unused: true
    rules: # The functions that are over the limit. Take one off when it is split, and add none.
      - {linters: [gocognit], path: decode/cancel_test.go, text: 'TestCancelledWorkSaysNothingOfItsOwn`'}
      - {linters: [gocognit], path: decode/documents_test.go, text: 'TestDocumentsOfDamagedCatalogs`'}
      - {linters: [gocognit], path: decode/internal/cifo/docset/audit_list.go, text: 'auditList`'}
      - {linters: [gocognit], path: decode/internal/cifo/docset/docset_test.go, text: 'TestSoundSets`'}
      - {linters: [gocognit], path: decode/internal/cifo/index/bridge_test.go, text: 'TestALongRecordLosesOnlyTheDocumentsNearABadPage`'}
      - {linters: [gocognit], path: decode/internal/cifo/index/lookahead.go, text: 'followAhead`'}
      - {linters: [gocognit], path: decode/internal/cifo/index/outside_test.go, text: 'TestMicrosoftsIndexes`'}
      - {linters: [gocognit], path: decode/internal/cifo/index/outside_test.go, text: 'TestSecondWritersIndexes`'}
      - {linters: [gocognit], path: decode/internal/cifo/index/record/sieve.go, text: 'mayHavePostings`'}
      - {linters: [gocognit], path: decode/internal/cifo/index/scan.go, text: 'follow`'}
      - {linters: [gocognit], path: decode/internal/cifo/index/server.go, text: 'inferTop`'}
      - {linters: [gocognit], path: decode/internal/rebuild/text.go, text: 'take`'}
      - {linters: [gocognit], path: internal/bench/baseline.go, text: 'postings`'}
      - {linters: [gocognit], path: internal/evidence/containers_test.go, text: 'TestDamageIsNeverSilent`'}
      - {linters: [gocognit], path: internal/evidence/e01/sections.go, text: 'readSegment`'}
      - {linters: [gocognit], path: internal/evidence/ntfs/table.go, text: 'scan`'}
      - {linters: [gocognit], path: ui/internal/screen/documents/text.go, text: 'draw`'}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
