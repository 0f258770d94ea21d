package cli

import "cifoscope/ui/internal/safe"

// printProperty prints a text after its label. Texts are nearly all that docs
// prints, so unless they are wrapped they go straight into the buffer.
func (l *documentLister) printProperty(label, text string) {
	if l.console.interactive {
		l.out.line("%s", l.console.hang("  ", label+": "+safe.Text(text)))
		return
	}
	b, plain := append(append(append(l.out.buf, "  "...), label...), ": "...), printableASCII(text)
	l.out.buf = safe.Append(append(b, text[:plain]...), text[plain:])
	l.out.endLine()
}

// printableASCII returns how many bytes at the start of s are sure to need no escape.
// It tests eight at a time.
func printableASCII(s string) int {
	const ones = 0x0101010101010101
	rest := s
	for ; len(rest) >= 8; rest = rest[8:] {
		w := uint64(rest[0]) | uint64(rest[1])<<8 | uint64(rest[2])<<16 | uint64(rest[3])<<24 |
			uint64(rest[4])<<32 | uint64(rest[5])<<40 | uint64(rest[6])<<48 | uint64(rest[7])<<56
		if (w|(w+ones)|(w-' '*ones))&(0x80*ones) != 0 { // a byte is above '~' or below ' '
			break
		}
	}
	return len(s) - len(rest)
}
