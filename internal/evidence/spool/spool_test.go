package spool

import (
	"bytes"
	"os"
	"testing"

	"pgregory.net/rapid"
)

func TestASpoolHoldsWhatASliceDoes(t *testing.T) {
	dir := t.TempDir()
	for seed := range 200 {
		s := New(int64(seed%40), func() (File, error) { return os.CreateTemp(dir, "") })
		steps := rapid.SliceOfN(rapid.SliceOfN(rapid.ByteRange(0, 1), 0, 20), 1, 20).Example(seed)
		var want []byte
		for i, p := range steps {
			if i%4 == 3 {
				want = want[:max(len(want)-len(p), 0)]
				s.Truncate(int64(len(want)))
			} else if _, err := s.Write(p); err != nil {
				t.Fatal(err)
			} else {
				want = append(want, p...)
			}
			from := i % (len(want) + 1)
			got := bytes.Repeat([]byte{9}, len(want)-from+5)
			_, err := s.ReadAt(got, int64(from))
			if err != nil || s.Size() != int64(len(want)) || !bytes.HasPrefix(got, want[from:]) || !IsZero(got[len(got)-5:]) {
				t.Fatalf("seed %d, step %d: from %d it holds %v, want %v; %v", seed, i, from, got, want[from:], err)
			}
		}
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestZerosNeedNoFile(t *testing.T) {
	s := New(4, func() (File, error) { return nil, os.ErrPermission })
	if _, err := s.Write(append([]byte("text"), make([]byte, 100)...)); err != nil {
		t.Error(err)
	}
	if _, err := s.Write([]byte("more")); err == nil {
		t.Error("a file that cannot be made gives no error")
	}
}
