package keys

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Text returns what the key stands for: a content key's token, a scope key's
// value, the number of a compound or anchor scope. It is empty for other kinds.
func (k *Key) Text() string {
	switch k.Kind() {
	case Content:
		token, _ := k.token(1)
		return token
	case BasicScope:
		text, _ := k.scopeValue()
		return text
	case CompoundScope, AnchorScope:
		return k.number(min(1, int(k.Len)-1), int(k.Len))
	default:
		return ""
	}
}

// Name words the key string as people read it.
func (k *Key) Name() string {
	switch k.Kind() {
	case Content:
		token, weights := k.token(1)
		if len(weights) > 0 {
			return fmt.Sprintf(`"%s" with diacritics % x`, token, weights)
		}
		return `"` + token + `"`
	case BOF:
		return "BOF"
	case EOF:
		return "EOF"
	case Max:
		return "max key"
	case BasicScope:
		text, form := k.scopeValue()
		return fmt.Sprintf(`scope %s = "%s"%s`, k.scopePid(), text, form)
	case CompoundScope:
		return "compound scope " + k.Text()
	case AnchorScope:
		return "links from document " + k.Text()
	default:
		if k.Older && k.Len > 0 && k.Known(0) {
			return k.olderValue()
		}
		return "key " + k.Hex()
	}
}

// String words the whole key. It leaves out a pid that the kind implies.
func (k *Key) String() string {
	switch k.Kind() {
	case Max, BasicScope, CompoundScope, AnchorScope:
		return k.Name()
	default:
		return k.Name() + " · pid " + k.PidName()
	}
}

// token reads big-endian UTF-16 from a byte on. After a zero character come the
// weights of the diacritics. A character that has lost only its high byte is
// shown as what it would be in Latin-1, in brackets with a question mark.
func (k *Key) token(at int) (text string, weights []byte) {
	str := k.Bytes()
	units := make([]uint16, 0, MaxLen)
	for ; at+1 < len(str); at += 2 {
		unit := binary.BigEndian.Uint16(str[at:])
		switch {
		case k.Known(at) && k.Known(at+1) && unit == 0:
			return string(utf16.Decode(units)), str[at+2:]
		case k.Known(at) && k.Known(at+1):
			units = append(units, unit)
		case k.Known(at+1) && (unicode.IsLetter(rune(unit)) || unicode.IsDigit(rune(unit))):
			units = append(units, '[', unit, '?', ']')
		default:
			units = append(units, unicode.ReplacementChar)
		}
	}
	if at < len(str) {
		units = append(units, unicode.ReplacementChar)
	}
	return string(utf16.Decode(units)), nil
}

// number reads a big-endian number.
func (k *Key) number(from, to int) string {
	var n uint64
	for i := from; i < to; i++ {
		if !k.Known(i) {
			return "?"
		}
		n = n<<8 | uint64(k.Buf[i])
	}
	return strconv.FormatUint(n, 10)
}

// scopeStart returns where a basic scope key's value starts.
func (k *Key) scopeStart() int {
	switch k.Buf[0] {
	case 0x7D:
		return 6
	case 0x7E:
		return 5
	}
	return 1
}

func (k *Key) scopePid() string {
	end := k.scopeStart()
	text := k.number(max(end-4, 0), end)
	if pid, err := strconv.ParseUint(text, 10, 32); err == nil {
		return Pid(uint32(pid))
	}
	return text
}

// dateParts gives, by component byte, the name and the digits of a date.
var dateParts = map[byte]struct {
	name   string
	digits int
}{'Y': {"year", 4}, 'M': {"month", 6}, 'D': {"day", 8}, 'H': {"hour", 10}}

// hashedLen is the length of a value that stands for a long one: 16 bytes from
// near its start, its last 16, and its MD5.
const hashedLen = 48

// scopeValue words a basic scope key's value, and says if it is no plain string.
func (k *Key) scopeValue() (text, form string) {
	at := k.scopeStart()
	value := k.Bytes()[at:]
	if len(value) == 5 && k.Whole() {
		if part, ok := dateParts[value[0]]; ok {
			return dateText(fmt.Sprintf("%0*d", part.digits, binary.BigEndian.Uint32(value[1:]))), " (" + part.name + ")"
		}
	}
	if len(value) == hashedLen && k.Whole() && looksHashed(value) {
		head, tail := New(value[:16], 0), New(value[16:32], 0)
		headText, _ := head.token(0)
		tailText, _ := tail.token(0)
		return "…" + headText + "…" + tailText, fmt.Sprintf(" (seems a long value, MD5 %x)", value[32:])
	}
	text, _ = k.token(at)
	return text, ""
}

func dateText(digits string) string {
	var text strings.Builder
	for i, digit := range digits {
		text.WriteString(map[int]string{4: "-", 6: "-", 8: " "}[i])
		text.WriteRune(digit)
	}
	if len(digits) > 8 {
		text.WriteString(":00")
	}
	return text.String()
}

// looksHashed tells a hashed value from a string of 24 characters, which
// nothing in the format does: the high bytes of an MD5 are not those of the
// text before it, and are not all ideographs either.
func looksHashed(value []byte) bool {
	var seen [256]bool
	for i := 0; i < 32; i += 2 {
		seen[value[i]] = true
	}
	unlike := 0
	for i := 32; i < hashedLen; i += 2 {
		if high := value[i]; !seen[high] && (value[0] == 0 || high < 0x30 || high > 0xD7) {
			unlike++
		}
	}
	return unlike >= 5 || value[0] != 0 && unlike >= 2
}
