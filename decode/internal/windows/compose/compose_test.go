package compose

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

// composed takes keys such as "1:hal 1:hal.dll 2:dll", in which _ stands for a space.
func composed(c *Composer, keys string) *Text {
	for field := range strings.FieldsSeq(keys) {
		number, key, _ := strings.Cut(field, ":")
		position, _ := strconv.ParseUint(number, 10, 32)
		c.Add([]byte(strings.ReplaceAll(key, "_", " ")), Token{Position: uint32(position)})
	}
	return c.Finish(false)
}

func TestTextReadsAsText(t *testing.T) {
	long := strings.Repeat("a", 60)
	for keys, want := range map[string]string{
		"1:hal 1:hal.dll 2:dll 3:is":             "hal.dll is",
		"1:utf 1:utf8 2:8 2:nn8":                 "utf 8",
		"1:1.0 1:nn1d0 2:21.3.2007 2:dd20070321": "1.0 21.3.2007",
		"1:nn1":                                  "nn1",
		"1:$_1 1:1 1:nn1":                        "$ 1",
		"1:04 1:04_154 1:nn04154 2:154":          "04 154",
		"1:a 1:a.b 2:c":                          "a c",
		"1:a 1:a.b 4:b":                          "a b",
		"1:" + long + " 1:" + long + "/123 2:4.x 2:1234 3:x": long + "/1234.x",
		"1:end 4:next 9:line 137:value":                      "end next\nline\nvalue",
		fmt.Sprintf("1:a %[1]d:b %[1]d:c", uint32(Unplaced)): "a\n[at lost positions:] b c",
	} {
		text := composed(new(Composer), keys)
		got := []byte(text.Text)
		for _, at := range text.Breaks {
			got[at] = '\n'
		}
		if string(got) != want {
			t.Errorf("%s reads %q, not %q", keys, got, want)
		}
	}
}

func TestEachTokenStandsForItsWords(t *testing.T) {
	text := composed(new(Composer), "1:the 2:hal 2:hal.dll 3:dll 4:1.0 4:nn1d0")
	var got []string
	for _, token := range text.Tokens {
		got = append(got, fmt.Sprint(text.Text[token.Start:token.End], "+", token.More, " ", token.Shown))
	}
	const want = "the+0 true, hal+0 true, hal.dll+1 false, dll+0 true, 1.0+0 true, 1.0+0 false"
	if strings.Join(got, ", ") != want {
		t.Error(got)
	}
}

func TestGapsShowWhereWordsMayBeLost(t *testing.T) {
	text := composed(&Composer{MarkGaps: true}, "2:a 7:b 8:c")
	if text.Text != "[…1] a […4] b c" || text.Empty != 5 || len(text.Breaks) > 0 {
		t.Errorf("%q, %d empty, breaks %d", text.Text, text.Empty, text.Breaks)
	}
}

// FuzzCompose takes a byte below 4 as a step, which ends a key.
func FuzzCompose(f *testing.F) {
	f.Add([]byte("hal\x00hal.dll\x01dll\x03a\x00ab\x01b\x01"))
	f.Fuzz(func(t *testing.T, input []byte) {
		var c Composer
		position, start := uint32(1), 0
		for i, b := range input {
			if b < 4 {
				c.Add(input[start:i], Token{Position: position})
				position, start = position+uint32(b), i+1
			}
		}
		text := c.Finish(false)
		shown, end := map[uint32]int{}, int32(0)
		for _, token := range text.Tokens {
			if token.Start > token.End || int(token.End) > len(text.Text) || token.Shown && token.Start < end {
				t.Fatalf("%+v in %q", token, text.Text)
			}
			if token.Shown {
				shown[token.Position]++
				end = token.End
			}
		}
		for _, token := range text.Tokens {
			if shown[token.Position] != 1 {
				t.Fatalf("position %d has %d words in %q", token.Position, shown[token.Position], text.Text)
			}
		}
	})
}
