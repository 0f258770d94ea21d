package decode_test

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

func TestFilesOfOtherRelativesAreNotDecoded(t *testing.T) {
	dir, table := t.TempDir(), sample.LegacyTable()
	put(t, filepath.Join(dir, "INDEX.000"), table.Header())
	put(t, filepath.Join(dir, "INDEX.002"), table.Data())
	other := bytes.Repeat([]byte("\x01\x02other layout\x00\xF0"), 512)
	alike := sample.ServerDirectory([]sample.ServerEntry{{Key: sample.ServerKey("A"), Pid: 20}})
	for name, data := range map[string][]byte{
		"00010001.ci": other, "00010001.dir": other, "00010001.wid": other, "00010002.CI": nil, "00010002.DIR": append(alike, other...),
	} {
		put(t, filepath.Join(dir, name), data)
		r := openPath(t, filepath.Join(dir, name)).Check(t.Context(), decode.CheckOptions{})
		if ruleIDs(r.Findings) != "file.unknown-format" || !strings.Contains(r.Findings[0].Message(), "Indexing Service") {
			t.Errorf("%s as %s: %s", name, r.Format, ruleIDs(r.Findings))
		}
	}
}
