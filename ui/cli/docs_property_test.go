package cli

import "testing"

func TestPrintableASCIIStopsBeforeAnyOtherByte(t *testing.T) {
	t.Parallel()
	for b := range 256 {
		for at := range 24 {
			text := []byte("~ a ~~   ~z0~ ~ ~~~~    ")
			text[at] = byte(b)
			want := len(text)
			if b < ' ' || b > '~' {
				want = at &^ 7
			}
			if got := printableASCII(string(text)); got != want {
				t.Fatalf("%q: %d bytes, want %d", text, got, want)
			}
		}
	}
}
