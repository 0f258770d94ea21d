package weights

import (
	"encoding/hex"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestWordsAndTheirKeys(t *testing.T) {
	for _, c := range []struct {
		word, key, back string
		doubt           Doubt
	}{
		{"Hal.DLL", "0e2c0e020e4807330e1a0e480e48", "hal.dll", 0},
		{"utf-8", "0e9f0e990e230d28", "utf8", 0},
		{"it's €5", "0e320e990e91070207a90d22", "its €5", 0},
		{"é", "0e21", "e", Unconfirmed},
		{"a検", "0e02", "a", Unknown},
	} {
		key, doubt := Key(c.word)
		back, _ := Word(key)
		if hex.EncodeToString(key) != c.key || doubt != c.doubt || back != c.back {
			t.Errorf("%s: key %x with doubt %d, read as %q", c.word, key, doubt, back)
		}
	}
}

func TestLettersThatNoSampleConfirms(t *testing.T) {
	key, _ := Key("Дом")
	if text, doubt := Word(key); text != "дом" || doubt != Unconfirmed {
		t.Errorf("%q with doubt %d", text, doubt)
	}
	if text, doubt := Word([]byte{0x0E, 0x02, 0x9E, 0x21, 0x07}); text != "a[w9E21][w07]" || doubt != Unknown {
		t.Errorf("%q with doubt %d", text, doubt)
	}
}

func TestEveryListedLetterHasItsWeight(t *testing.T) {
	for line := range strings.Lines(listed) {
		fields := strings.Fields(line)
		letter, err := hex.DecodeString(fields[1])
		if err != nil || len(fields[0]) != 4 || len(letter) != 2 || tables().weights[rune(letter[0])<<8|rune(letter[1])] == 0 {
			t.Fatalf("line %q", line)
		}
	}
}

func TestValues(t *testing.T) {
	for key, want := range map[string]string{
		"0d020434fd": "012",
		"0d0202fd":   "0",
		"0d020329fe0ea90e320e7e01010101fffd821201": "7-zip",
		"0e320e990e9101010101fffd8012":             "it's",
		"0e0201010101ffff8212fffe8212fffe8212":     "-a--",
		strings.Repeat("0e02", 830) + "0d02":       strings.Repeat("a", 830) + "…",
		"0d02ff":                                   "[w0D02][wFF]",
	} {
		bytes, _ := hex.DecodeString(key)
		if got, _ := Value(bytes); got != want {
			t.Errorf("%.40s is %.40q, not %.40q", key, got, want)
		}
	}
}

func FuzzValue(f *testing.F) {
	f.Add([]byte("\x0d\x02\x03\x29\xfe\x0e\xa9\x01\x01\x01\x01\xff\xfd\x82\x12"))
	f.Fuzz(func(t *testing.T, key []byte) {
		if text, _ := Value(key); !utf8.ValidString(text) || len(text) > 64*len(key)+3 {
			t.Fatalf("%d bytes of %q", len(text), text)
		}
	})
}
