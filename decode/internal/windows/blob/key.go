package blob

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"time"

	"cifoscope/decode/internal/windows/weights"
)

func (p Partition) String() string { return "partition " + strconv.FormatUint(uint64(p), 10) }

// Kind returns the stable name of its kind of key.
func (p Partition) Kind() string {
	switch p {
	case Words:
		return "content"
	case Strings, Numbers:
		return "value"
	case Lengths:
		return "length"
	case Phrases:
		return "phrase"
	}
	return "other"
}

// lengthBounds is what the index in a key of Lengths stands for.
var lengthBounds = [...]int{16, 32, 128, 256, 512, 725, 1024, 1450, 2048, 2896, 4096, 5792, 8192, 11585, 16384, 23170,
	28000, 32768, 39554, 46340, 55938, 65536, 92681, 131072, 185363, 262144, 370727}

// Text returns what a key stands for: a word, a value, or a bound.
func (p Partition) Text(key []byte) (string, weights.Doubt) {
	value := key[min(len(key), 2):]
	switch {
	case p == Words:
		return weights.Word(key)
	case p == Phrases:
		return weights.Word(key[:phraseEnd(key)])
	case p == Strings:
		return weights.Value(value)
	case p == Lengths && len(value) == 1 && int(value[0]) < len(lengthBounds):
		return strconv.Itoa(lengthBounds[value[0]]), 0
	case p == Numbers && len(value) == 16:
		return fmt.Sprintf("%x-%x-%x-%x-%x", value[12:], value[10:12], value[8:10], value[6:8], value[:6]), 0
	}
	if number, ok := Number(key); ok && p == Numbers {
		return strconv.FormatUint(number, 10), 0
	}
	return "0x" + hex.EncodeToString(value), 0
}

func phraseEnd(key []byte) (end int) {
	for end < len(key) && key[end] != 1 {
		end += 2
	}
	return min(end, len(key))
}

// Number returns the value in a key of Numbers. How negative and floating values are stored is not
// known, so those read as other numbers.
func Number(key []byte) (_ uint64, ok bool) {
	var bytes [8]byte
	value := key[min(len(key), 2):]
	if len(value) == 0 || len(value) > len(bytes) {
		return 0, false
	}
	copy(bytes[len(bytes)-len(value):], value)
	return binary.BigEndian.Uint64(bytes[:]), true
}

// Time returns the second that a FILETIME lies in, unless it is zero, filler, or past the year 9999.
func Time(filetime uint64) (_ time.Time, ok bool) {
	const ticks, before1970 = 10_000_000, 11_644_473_600
	t := time.Unix(int64(filetime/ticks)-before1970, 0).UTC()
	return t, filetime != 0 && t.Year() <= 9999
}

// Name words a key as people read it.
func (p Partition) Name(key []byte) string {
	text, doubt := p.Text(key)
	switch p {
	case Words:
		text = `"` + text + `"`
	case Strings:
		text = `value "` + text + `"`
	case Phrases:
		text = `phrase "` + text + `"`
	case Lengths:
		text = "last position up to " + text
	default:
		text = "value " + text
		number, _ := Number(key)
		if t, ok := Time(number); ok && t.Year() >= 1970 && t.Year() < 2100 {
			text += " (as a date, " + t.Format(time.DateTime) + " UTC)"
		}
	}
	if doubt&weights.Unconfirmed != 0 {
		text += " (unconfirmed letters)"
	}
	return text
}
