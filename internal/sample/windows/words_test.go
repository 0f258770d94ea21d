package windows

import (
	"fmt"
	"strings"
	"testing"
)

func TestBreakWords(t *testing.T) {
	long := strings.Repeat("x", 60)
	for text, want := range map[string]string{
		" One. Two, three\r\n\r\nCafé's": "0:one 3:two 4:three 9:cafes",
		"hal.dll 1.0 UTF-8 007":          "0:hal.dll 0:hal 1:dll 2:1.0 2:nn1d0 3:utf8 3:utf 4:8 4:nn8 5:007 5:nn7",
		"25.03.2007 20:10":               "0:dd20070325 0:25.03.2007 0:25 1:03 2:2007 3:20:10 3:tt24201000",
		"file:C:/Users/Start Menu/a":     "0:file 1:c:/users/start 1:c 2:users 3:start 4:menu 5:a",
		`C:\` + long + `\abc`:            `0:c:\` + long + `\ 0:c 1:abc 1:` + long + " 2:abc",
		long + "abcdef":                  "0:" + long + "abcd 1:ef",
	} {
		var got []string
		breakWords(text, func(t token) { got = append(got, fmt.Sprintf("%d:%s", t.position, string(t.term))) })
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %v, want %s", text, got, want)
		}
	}
}

func TestStringKeys(t *testing.T) {
	for text, want := range map[string]string{
		"012":   "0d020434fd",
		"7-Zip": "0d020329fe0ea90e320e7e01010101fffd8212",
		"a'b":   "0e020e0901010101fffe8012",
	} {
		if got := fmt.Sprintf("%x", stringKey(text)); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
