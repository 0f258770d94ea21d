package names

import (
	"bytes"
	"testing"
)

func FuzzProperties(f *testing.F) {
	f.Add([]byte("pid,name\n2,\"a, b\"\n0x10\tc\n"))
	f.Add([]byte("\xFF\xFE1\x00;\x00a\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if table, err := Properties(bytes.NewReader(data)); err == nil && len(table) == 0 {
			t.Error("no name, and no error")
		}
	})
}
