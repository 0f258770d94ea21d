package decode_test

import (
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/shared"
)

// The values in these files are compared by each decoder's own tests.
func TestEveryOutsideSample(t *testing.T) {
	root := shared.Path(t, "")
	for _, path := range filesBelow(t, root) {
		name := filepath.ToSlash(strings.TrimPrefix(path, root+string(filepath.Separator)))
		if ext := filepath.Ext(name); ext == ".md" || ext == ".json" || ext == ".xsd" || strings.Contains(name, ".tsv") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := openPath(t, path)
			r := f.Check(t.Context(), decode.CheckOptions{})
			defective := strings.Contains(name, "as-printed/") || strings.Contains(name, "fragments/")
			if r.Err != nil || (r.Errors > 0) != defective || r.Format == "unknown" {
				t.Errorf("as %s: %s %v", r.Format, ruleIDs(r.Findings), r.Err)
			}
			if !strings.Contains(name, ".at-") {
				detectedWithoutItsName(t, f)
			}
			decodetest.Invariants(t, f.Root(), shown(t, f))
		})
	}
}
