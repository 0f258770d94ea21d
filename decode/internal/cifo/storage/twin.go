package storage

import (
	"bytes"
	"fmt"
	"math/bits"
	"strings"

	"cifoscope/internal/words"
)

// twin returns the bytes that the other copy has in place of n bytes at an
// offset, or else why there are none.
func (d *data) twin(at, n int64) (b []byte, name, why string) {
	if d.number < 0 {
		return nil, "", "there is no other copy to compare"
	}
	name = d.sibling([...]string{".002", ".001"}[d.number])
	other, err := d.in.Folder.Open(name)
	switch h := d.set.Header; {
	case err != nil:
		return nil, name, fmt.Sprintf("the other copy, %s, is not at hand", name)
	case h != nil && h.Operating:
		return nil, name, fmt.Sprintf("the other copy, %s, is in the middle of an interrupted operation", name)
	case d.stated != nil:
		at += int64(h.Copies[1-d.number].Unused) - d.start
	}
	if b = other.Head(at, int(n)); int64(len(b)) < n {
		return nil, name, fmt.Sprintf("the other copy, %s, is cut short before this place", name)
	}
	return b, name, ""
}

// compare says what the other copy has in place of some bad records.
func (d *data) compare(at, size, count int64) string {
	n := size * min(count, max(allotment/size, 1))
	here := d.in.Head(at, int(n))
	there, name, why := d.twin(at, n)
	switch {
	case there == nil && count == 1 && oneBitOff(here):
		return "one flipped bit would explain it; " + why
	case there == nil:
		return why
	case bytes.Equal(here, there):
		return fmt.Sprintf("the other copy, %s, has the same bad bytes", name)
	}
	state := "is sound here"
	for rest := there; len(rest) > 0; rest = rest[size:] {
		if !sound(rest[:size]) {
			state = "is damaged here too"
		}
	}
	return fmt.Sprintf("the other copy, %s, %s and differs in %s", name, state, differingBits(here, there, at))
}

// differingBits counts the bits in which two stretches at an offset differ, and
// names the first few.
func differingBits(a, b []byte, at int64) string {
	const named = 4
	var count int64
	var places []string
	for i := range min(len(a), len(b)) {
		for x := a[i] ^ b[i]; x != 0; x &^= 0x80 >> bits.LeadingZeros8(x) {
			count++
			if count <= named {
				places = append(places, fmt.Sprintf("byte 0x%X bit %d (mask 0x%02X)", at+int64(i), bits.LeadingZeros8(x), 0x80>>bits.LeadingZeros8(x)))
			}
		}
	}
	if count > named {
		return words.Count(count, "bit") + ", from " + places[0]
	}
	return words.Count(count, "bit") + ": " + strings.Join(places, ", ")
}
