package cli

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/bits"
	"reflect"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"cifoscope/ui/internal/safe"
)

const flushSize = 64 << 10

// A printer buffers standard output. Commands append to buf, or use its methods.
// A write error stops the command through its context.
type printer struct {
	console *console
	buf     []byte
	err     error
	stop    context.CancelCauseFunc
}

func (p *printer) Write(data []byte) (int, error) {
	p.buf = append(p.buf, data...)
	p.spill()
	return len(data), p.err
}

// line prints a line of safe text.
func (p *printer) line(format string, args ...any) {
	p.buf = fmt.Appendf(p.buf, format, args...)
	p.endLine()
}

func (p *printer) endLine() {
	if p.buf = append(p.buf, '\n'); p.console.interactive || len(p.buf) >= flushSize {
		p.flush()
	}
}

// spill keeps the buffer small in the middle of a long line.
func (p *printer) spill() {
	if len(p.buf) >= flushSize {
		p.flush()
	}
}

func (p *printer) flush() {
	if p.err == nil && len(p.buf) > 0 {
		if p.err = p.console.write(p.buf); p.err != nil {
			p.stop(p.err)
		}
	}
	p.buf = p.buf[:0]
}

// row prints a struct as a line of JSON. Rows that come by the million are
// appended by hand instead.
func (p *printer) row(v any) {
	data, err := json.Marshal(v)
	if err != nil {
		panic(err) // rows hold only strings and finite numbers
	}
	for _, r := range string(data[:len(data)-1]) {
		p.buf = appendJSONRune(p.buf, r)
	}
	for field, value := range reflect.ValueOf(v).Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key == "file" || key == "other" || key == "path" {
			p.buf = appendExactPath(p.buf, key, value.String())
		}
	}
	p.buf = append(p.buf, '}')
	p.endLine()
}

// appendPath appends the key "file" and its path.
func appendPath(dst []byte, path string) []byte {
	return appendExactPath(appendJSON(append(dst, `"file":`...), path), "file", path)
}

// appendExactPath adds the bytes of a path that is not UTF-8, which JSON cannot hold.
func appendExactPath(dst []byte, key, path string) []byte {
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

// appendJSON appends a JSON string in which all that could steer a terminal is
// escaped. Bytes that are not UTF-8 become U+FFFD.
func appendJSON(dst []byte, s string) []byte {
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
		dst = appendJSONRune(dst, r)
		i += n
		start = i
	}
	return append(append(dst, s[start:]...), '"')
}

func appendJSONRune(dst []byte, r rune) []byte {
	switch {
	case !safe.Unsafe(r):
		return utf8.AppendRune(dst, r)
	case r > 0xFFFF:
		high, low := utf16.EncodeRune(r)
		return fmt.Appendf(dst, `\u%04x\u%04x`, high, low)
	}
	return fmt.Appendf(dst, `\u%04x`, r)
}

// appendNumber appends a text and a number that is not negative. It is inlined,
// so that a constant text is copied without a call.
func appendNumber[N int | int64 | uint32 | uint64](dst []byte, text string, n N) []byte {
	return appendDecimal(append(dst, text...), uint64(n))
}

// appendDecimal is strconv.AppendUint in base 10, eight digits at a time.
func appendDecimal(dst []byte, n uint64) []byte {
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
	return binary.LittleEndian.AppendUint64(appendDecimal(dst, n/1e8), eightDigits(n%1e8)|zeros)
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
