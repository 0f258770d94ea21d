package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"cifoscope/ui/internal/jsonl"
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
	p.buf = append(p.buf, '\n')
	if p.console.interactive || len(p.buf) >= flushSize {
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
		p.err = p.console.write(p.buf)
		if p.err != nil {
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
		p.buf = jsonl.AppendRune(p.buf, r)
	}
	for field, value := range reflect.ValueOf(v).Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key == "file" || key == "other" || key == "path" {
			p.buf = jsonl.AppendExactPath(p.buf, key, value.String())
		}
	}
	p.buf = append(p.buf, '}')
	p.endLine()
}
