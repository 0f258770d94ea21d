package explain

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/theme"
)

// LongestRange is how many bytes of a range are shown as text.
const LongestRange = 256

// readings shows what some bytes would be as integers, a date and text.
func readings(a canvas.Area, b []byte) (lines []canvas.Line) {
	add := func(name, text string) {
		lines = append(lines, a.Hang(canvas.Styled(fmt.Sprintf("%-9s", name), theme.Muted.Plain()), text, theme.Value.Plain())...)
	}
	if len(b) <= 8 {
		reversed := slices.Clone(b)
		slices.Reverse(reversed)
		little := number(reversed)
		add("little", integer(little, len(b)))
		add("big", integer(number(b), len(b)))
		const ticks, before1970, year10000 = 10_000_000, 11_644_473_600, 253_402_300_800
		if seconds := int64(little/ticks) - before1970; len(b) == 8 && seconds < year10000 {
			add("FILETIME", date(seconds))
		} else if len(b) == 4 {
			add("Unix", date(int64(little)))
		}
	}
	add("UTF-8", visible(string(b)))
	if len(b) >= 2 {
		add("UTF-16LE", wide(b, binary.LittleEndian))
		add("UTF-16BE", wide(b, binary.BigEndian))
	}
	return lines
}

func number(bigEndian []byte) (v uint64) {
	for _, x := range bigEndian {
		v = v<<8 | uint64(x)
	}
	return v
}

func integer(v uint64, bytes int) string {
	text, spare := fmt.Sprintf("%d (0x%[1]X)", v), 64-8*bytes
	if signed := int64(v<<spare) >> spare; signed < 0 {
		text += fmt.Sprintf(", signed %d", signed)
	}
	return text
}

func date(seconds int64) string { return time.Unix(seconds, 0).UTC().Format("2006-01-02 15:04:05 UTC") }

func wide(b []byte, order binary.ByteOrder) string {
	var units []uint16
	for ; len(b) >= 2; b = b[2:] {
		units = append(units, order.Uint16(b))
	}
	return visible(string(utf16.Decode(units)))
}

func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if r == utf8.RuneError || !unicode.IsPrint(r) {
			return '·'
		}
		return r
	}, text)
}
