package campaign

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"cifoscope/internal/sample"
)

const sector, page = 512, sample.PageSize

// A damage is one thing that has happened to a file.
type damage struct {
	*rand.Rand
	history *history
	name    string
	sound   []byte

	what  string
	files map[string][]byte // the changed ones; nil for one that is gone
	// lost tells of each sound byte whether it is changed, gone, or parted from the
	// next. It is nil if no byte has moved.
	lost    []bool
	flipped bool
}

type damageKind struct {
	name string
	do   func(*damage) // may change nothing
}

var damageKinds = []damageKind{
	{"Flipped bit", (*damage).flip},
	{"Zeroed sector", func(d *damage) { d.overwrite(sector, make([]byte, len(d.sound))) }},
	{"Zeroed page", func(d *damage) { d.overwrite(page, make([]byte, len(d.sound))) }},
	{"Foreign sector", func(d *damage) { d.overwrite(sector, d.foreign()) }},
	{"Foreign page", func(d *damage) { d.overwrite(page, d.foreign()) }},
	{"Stale sector", func(d *damage) { d.overwrite(sector, d.moment().files[d.name]) }},
	{"Stale page", func(d *damage) { d.overwrite(page, d.moment().files[d.name]) }},
	{"Swapped pages", func(d *damage) { d.copyPage(true) }},
	{"Duplicated page", func(d *damage) { d.copyPage(false) }},
	{"Cut head", func(d *damage) { d.splice(0, d.aligned(d.place()), nil) }},
	{"Cut tail", func(d *damage) { d.splice(d.aligned(d.place()), len(d.sound), nil) }},
	{"Inserted bytes", func(d *damage) {
		at := d.place()
		d.splice(at, at, d.noise(d.amount()))
	}},
	{"Removed bytes", func(d *damage) {
		at := d.place()
		d.splice(at, min(at+d.amount(), len(d.sound)), nil)
	}},
	{"LF to CR LF", func(d *damage) { d.convert("\n", "\r\n") }},
	{"CR LF to LF", func(d *damage) { d.convert("\r\n", "\n") }},
	{"File missing", func(d *damage) { d.become(nil, "gone") }},
	{"File emptied", func(d *damage) { d.become([]byte{}, "no bytes") }},
	{"Earlier file", (*damage).goBack},
	{"Encrypted head", func(d *damage) { d.encrypt(sector<<d.IntN(6), len(d.sound)+1) }},
	{"Encrypted stripes", func(d *damage) {
		n := 16 << d.IntN(9)
		d.encrypt(n, n*(2+d.IntN(15)))
	}},
}

// place returns an offset in a DWORD that is not zero, since much of most files is padding.
func (d *damage) place() int {
	used := max(len(bytes.TrimRight(d.sound, "\x00")), 1)
	for {
		at := d.IntN(used)
		if word := d.sound[at&^3 : min(at|3+1, len(d.sound))]; used == 1 || len(bytes.Trim(word, "\x00")) > 0 {
			return at
		}
	}
}

func (d *damage) aligned(at int) int { return at - at%[]int{1, sector, page}[d.IntN(3)] }

func (d *damage) amount() int { return []int{1, 1 + d.IntN(100), sector, page}[d.IntN(4)] }

func (d *damage) noise(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(d.Uint32())
	}
	return b
}

func (d *damage) become(data []byte, what string, args ...any) {
	d.what = fmt.Sprintf(what, args...)
	if !bytes.Equal(data, d.sound) {
		d.files[d.name] = data
	}
}

func (d *damage) flip() { d.flipAt(d.place()) }

func (d *damage) flipAt(at int) {
	data, bit := slices.Clone(d.sound), d.IntN(8)
	data[at] ^= 1 << bit
	d.flipped = true
	d.become(data, "bit %d at %#x", bit, at)
}

// foreign returns the like file of another catalog, a content index, or noise.
func (d *damage) foreign() []byte {
	switch d.IntN(4) {
	case 0:
		return d.noise(len(d.sound))
	case 1:
		return d.history.foreign.files[sample.Master+".ci"]
	}
	return d.history.foreign.files[d.name]
}

// moment returns an earlier one, at which the file was different if there is such a one.
func (d *damage) moment() (w *written) {
	for _, i := range d.Perm(len(d.history.moments)) {
		w = d.history.moments[i]
		if w.files[d.name] != nil && !bytes.Equal(w.files[d.name], d.sound) {
			break
		}
	}
	return w
}

// overwrite takes one block from the same offset of other bytes.
func (d *damage) overwrite(size int, from []byte) {
	data, at := slices.Clone(d.sound), d.place()/size*size
	if at < len(from) {
		copy(data[at:min(at+size, len(data))], from[at:])
	}
	d.become(data, "at %#x", at)
}

func (d *damage) copyPage(swap bool) {
	data, from, to := slices.Clone(d.sound), d.place()/page*page, d.place()/page*page
	if len(data) < 2*page {
		return
	}
	if from == to {
		from = (to + page) % (len(data) / page * page)
	}
	copy(data[to:min(to+page, len(data))], d.sound[from:])
	if swap {
		copy(data[from:min(from+page, len(data))], d.sound[to:])
	}
	d.become(data, "from %#x to %#x", from, to)
}

func (d *damage) splice(from, to int, insert []byte) {
	d.lost = make([]bool, len(d.sound))
	for i := from; i < max(to, from+1); i++ {
		d.lost[i] = true
	}
	d.become(append([]byte{}, slices.Concat(d.sound[:from], insert, d.sound[to:])...), "%d bytes for those from %#x to %#x",
		len(insert), from, to)
}

func (d *damage) convert(from, to string) {
	d.lost = make([]bool, len(d.sound))
	for i := range d.sound {
		d.lost[i] = bytes.HasPrefix(d.sound[i:], []byte(from))
	}
	d.become(bytes.ReplaceAll(d.sound, []byte(from), []byte(to)), "throughout")
}

func (d *damage) encrypt(size, every int) {
	data := slices.Clone(d.sound)
	for at := 0; at < len(data); at += every {
		copy(data[at:], d.noise(size))
	}
	d.become(data, "%d bytes in %d", size, every)
}

// goBack takes the file from an earlier moment, half of the time with the other files
// of its set or storage.
func (d *damage) goBack() {
	earlier := d.moment()
	together := d.IntN(2) == 0
	d.what = fmt.Sprintf("from %v", earlier)
	for name, data := range earlier.files {
		sibling := stem(name) == stem(d.name) && (sets.MatchString(name) && sets.MatchString(d.name) || !strings.HasPrefix(name, "00"))
		if (name == d.name || together && sibling) && !bytes.Equal(data, d.history.files[name]) {
			d.files[name] = data
		}
	}
}

// source returns the catalog and the file that the struck one is now, if it is an index
// of which nothing is left and all of it is from one other. Otherwise that is itself.
func (d *damage) source() (*written, string) {
	if data := d.files[d.name]; d.history.records[d.name] != nil && !bytes.HasPrefix(d.sound, data) {
		for _, w := range append(slices.Clone(d.history.moments), d.history.foreign) {
			for _, name := range []string{d.name, sample.Master + ".ci"} {
				if bytes.HasPrefix(w.files[name], data) || w.hasRecordsOf(name, data) && !d.history.hasRecordsOf(d.name, data) {
					return w, name
				}
			}
		}
	}
	return d.history.written, d.name
}

// spares reports whether the bytes that hold a record of the struck index are all
// there, unchanged and together.
func (d *damage) spares(r term) bool {
	from, to := d.history.extent(r)
	data := d.files[d.name]
	if d.lost != nil {
		return !slices.Contains(d.lost[from:to], true)
	}
	return to <= len(data) && bytes.Equal(data[from:to], d.sound[from:to])
}
