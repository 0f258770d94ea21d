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

// scopeValue words a basic scope key's value, and says if it is no plain string.
func (k *Key) scopeValue() (text, form string) {
	switch s := k.Scope(); {
	case s.DatePart != "":
		if day, hour, ok := strings.Cut(s.Text, "T"); ok {
			s.Text = day + " " + hour + ":00"
		}
		return s.Text, " (" + s.DatePart + ")"
	case s.MD5 != "":
		return s.Text, " (seems a long value, MD5 " + s.MD5 + ")"
	default:
		return s.Text, ""
	}
}
