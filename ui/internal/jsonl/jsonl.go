// Package jsonl appends the parts of JSON Lines by hand, for rows that come by the million.
package jsonl

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"unicode/utf16"
	"unicode/utf8"

	"cifoscope/ui/internal/safe"
)

// AppendPath appends the key "file" and its path.
func AppendPath(dst []byte, path string) []byte {
	return AppendExactPath(AppendString(append(dst, `"file":`...), path), "file", path)
}

// AppendExactPath adds the bytes of a path that is not UTF-8, which JSON cannot hold.
func AppendExactPath(dst []byte, key, path string) []byte {
	if utf8.ValidString(path) {
		return dst
	}
	return fmt.Appendf(dst, `,"%s_hex":"%x"`, key, path)
}

var plainInJSON = func() (plain [256]bool) {
	for b := ' '; b <= '~'; b++ {
		plain[b] = b != '"' && b != '\\'
	}
	return plain
}()

// AppendString appends a JSON string in which all that could steer a terminal is
// escaped. Bytes that are not UTF-8 become U+FFFD.
func AppendString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	start := 0
	for i := 0; i < len(s); {
		for i < len(s) && plainInJSON[s[i]] {
			i++
		}
		if i == len(s) {
			break
		}
		b := s[i]
		r, n := utf8.DecodeRuneInString(s[i:])
		if n > 1 && !safe.Unsafe(r) {
			i += n
			continue
		}
		dst = append(dst, s[start:i]...)
		if b == '"' || b == '\\' {
			dst = append(dst, '\\')
		}
		dst = AppendRune(dst, r)
		i += n
		start = i
	}
	return append(append(dst, s[start:]...), '"')
}

// AppendRune appends a character, as an escape if it could steer a terminal.
func AppendRune(dst []byte, r rune) []byte {
	switch {
	case !safe.Unsafe(r):
		return utf8.AppendRune(dst, r)
	case r > 0xFFFF:
		high, low := utf16.EncodeRune(r)
		return fmt.Appendf(dst, `\u%04x\u%04x`, high, low)
	}
	return fmt.Appendf(dst, `\u%04x`, r)
}

// AppendNumber appends a text and a number that is not negative. It is inlined,
// so that a constant text is copied without a call.
func AppendNumber[N int | int64 | uint32 | uint64](dst []byte, text string, n N) []byte {
	return AppendDecimal(append(dst, text...), uint64(n))
}

// AppendDecimal is strconv.AppendUint in base 10, eight digits at a time.
func AppendDecimal(dst []byte, n uint64) []byte {
	const zeros = 0x3030303030303030
	switch {
	case n < 10:
		return append(dst, '0'+byte(n))
	case n < 1e8:
		digits := eightDigits(n)
		leading := bits.TrailingZeros64(digits) / 8
		dst = binary.LittleEndian.AppendUint64(dst, (digits|zeros)>>(8*leading))
		return dst[:len(dst)-leading]
	}
	return binary.LittleEndian.AppendUint64(AppendDecimal(dst, n/1e8), eightDigits(n%1e8)|zeros)
}

// eightDigits returns the digits of n, one to a byte and the first in the lowest.
// It halves them three times, dividing all parts at once by multiplication.
func eightDigits(n uint64) uint64 {
	n = n/10000 | n%10000<<32
	hundreds := n * 10486 >> 20 & 0x0000007F0000007F
	n = hundreds | (n-100*hundreds)<<16
	tens := n * 103 >> 10 & 0x000F000F000F000F
	return tens | (n-10*tens)<<8
}

// AppendText appends a key and its string, unless that is empty.
func AppendText(b []byte, key, text string) []byte {
	if text == "" {
		return b
	}
	return AppendString(append(b, key...), text)
}

// AppendList appends a key and its array, unless that is empty.
func AppendList[T any](b []byte, key string, list []T, item func([]byte, T) []byte) []byte {
	if len(list) == 0 {
		return b
	}
	b = append(append(b, key...), '[')
	for _, v := range list {
		b = append(item(b, v), ',')
	}
	return append(b[:len(b)-1], ']')
}
