package sample

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

// A field must come out the same whether it is written at once, or filled in
// while it is still in memory or after it has gone to the file.
func TestPatch(t *testing.T) {
	dir := t.TempDir()
	var direct BitWriter
	err := fill(dir, func(out *output) {
		s, r := stream{file: out.create("stream")}, seeded(1, 0)
		var later []func()
		for i := 0; s.Len() < 3*spillPages*PageBits; i++ {
			at, v, n := s.Len(), uint32(r.next()), 1+r.below(32)
			direct.Bits(v, n)
			s.Bits(0, n)
			patch := func() { s.patch(at, v, n) }
			if i%997 == 0 {
				later = append(later, patch)
			} else {
				patch()
			}
			s.spill()
		}
		for _, patch := range later {
			patch()
		}
		out.fail(s.finish())
	})
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(filepath.Join(dir, "stream"))
	if err != nil || !bytes.Equal(got, direct.Pages(pageSignature)) {
		t.Errorf("the patched stream differs (%v)", err)
	}
}
