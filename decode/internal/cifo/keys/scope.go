package keys

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode"
)

// A Scope is the value in a basic scope key (MS-CIFO 2.2.3.6).
type Scope struct {
	Pid uint32
	// Text is the normalized string, or a date such as 2013-11 or 2013-11-18T23. Of a
	// hashed string it is the known parts: "…", characters 8 to 15, "…", and the last 8
	// of its first 64.
	Text     string
	DatePart string // "year", "month", "day" or "hour"; empty for a string
	MD5      string // in hex; empty unless it is hashed
}

// dateParts gives, by component byte, the name and the digits of a date.
var dateParts = map[byte]struct {
	name   string
	digits int
}{'Y': {"year", 4}, 'M': {"month", 6}, 'D': {"day", 8}, 'H': {"hour", 10}}

// hashedLen is the length of a value that stands for a long one: 16 bytes from
// near its start, its last 16, and its MD5.
const hashedLen = 48

// Scope reads a key of the kind BasicScope.
func (k *Key) Scope() (s Scope) {
	at := k.scopeStart()
	for _, b := range k.Buf[max(at-4, 0):at] {
		s.Pid = s.Pid<<8 | uint32(b)
	}
	value := k.Bytes()[at:]
	if len(value) == 5 && k.Whole() {
		if part, ok := dateParts[value[0]]; ok {
			s.Text, s.DatePart = dateText(fmt.Sprintf("%0*d", part.digits, binary.BigEndian.Uint32(value[1:]))), part.name
			return s
		}
	}
	if len(value) == hashedLen && k.Whole() && looksHashed(value) {
		s.Text, s.MD5 = "…"+textOf(value[:16])+"…"+textOf(value[16:32]), hex.EncodeToString(value[32:])
		return s
	}
	s.Text, _ = k.token(at)
	return s
}

func textOf(value []byte) string {
	k := New(value, 0)
	text, _ := k.token(0)
	return text
}

func dateText(digits string) string {
	var text strings.Builder
	for i, digit := range digits {
		text.WriteString(map[int]string{4: "-", 6: "-", 8: "T"}[i])
		text.WriteRune(digit)
	}
	return text.String()
}

// looksHashed tells a hashed value from a string of 24 characters, which nothing in
// the format does. The last 8 of a string are characters of at most one script
// beside Latin, or of those that come before them. About 1 MD5 in 10,000 is so too.
func looksHashed(value []byte) bool {
	head, whole := strings.TrimSuffix(textOf(value[:32]), "\uFFFD"), textOf(value)
	before, scripts := map[string]bool{}, map[string]bool{}
	for _, r := range head {
		before[scriptOf(r)] = true
	}
	for _, r := range strings.TrimPrefix(whole, head) {
		if r == unicode.ReplacementChar || !unicode.IsGraphic(r) {
			return true
		} else if script := scriptOf(r); script != "" {
			scripts[script] = true
		}
	}
	for script := range scripts {
		if !before[script] && len(scripts) > 1 {
			return true
		}
	}
	return false
}

// scriptOf returns nothing for what any text may hold, and one name for all that Japanese mixes.
func scriptOf(r rune) string {
	switch {
	case r < 0x370, 0x1E00 <= r && r < 0x1F00, 0x2000 <= r && r < 0x2070, 0x3000 <= r && r < 0x3040, r >= 0xFF00:
		return ""
	case 0x3040 <= r && r < 0x3100, 0x4E00 <= r && r < 0xA000:
		return "Han and kana"
	}
	for name, table := range unicode.Scripts {
		if unicode.Is(table, r) {
			return name
		}
	}
	return "none"
}
