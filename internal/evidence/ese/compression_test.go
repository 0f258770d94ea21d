package ese

import (
	"bytes"
	"strings"
	"testing"
)

// Streams that do not come from esetest, so that it is not the only witness.
var xpressExamples = map[string]string{
	"abcdefghijklmnopqrstuvwxyz": "\x18\x1A\x00\x3F\x00\x00\x00abcdefghijklmnopqrstuvwxyz",
	strings.Repeat("abc", 100):   "\x18\x2C\x01\xFF\xFF\xFF\x1Fabc\x17\x00\x0F\xFF\x26\x01",
}

func TestXpress(t *testing.T) {
	for want, packed := range xpressExamples {
		if got, why := appendDecompressed(nil, []byte(packed)); string(got) != want {
			t.Errorf("got %q: %s", got, why)
		}
		for size := range len(packed) {
			if got, why := appendDecompressed(nil, []byte(packed[:size])); why == "" {
				t.Errorf("the first %d bytes give %q", size, got)
			}
		}
	}
}

func FuzzDecompress(f *testing.F) {
	for _, packed := range xpressExamples {
		f.Add([]byte(packed))
	}
	f.Add([]byte("\x0Fseven bits"))
	f.Add([]byte("\x12seven bits"))
	f.Fuzz(func(t *testing.T, packed []byte) {
		const before = "earlier bytes"
		alone, why := appendDecompressed(nil, packed)
		got, _ := appendDecompressed([]byte(before), packed)
		if !bytes.Equal(got, append([]byte(before), alone...)) || len(alone) > max(1<<16, 3*len(packed)) || why != "" && len(alone) > 0 {
			t.Fatalf("%d bytes alone and %d after others: %s", len(alone), len(got), why)
		}
	})
}
