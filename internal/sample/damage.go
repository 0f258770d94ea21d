package sample

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
)

// Damage is a kind of damage that Write can do.
type Damage struct {
	Name        string
	Description string
	Benign      bool // the catalog still obeys the format, so a check should find no error

	do func(*catalog, *random) Harm
}

// Harm is the place of some damage. A file that was removed or cut has lost those bytes.
type Harm struct {
	File           string
	Offset, Length int64
}

// Damages lists the values of Options.Damage.
func Damages() []Damage {
	const ci = Master + ".ci"
	page := func(fill func(r *random) []byte) func(*catalog, *random) Harm {
		return func(w *catalog, r *random) Harm { return w.overwrite(ci, w.innerPage(r), fill(r)) }
	}
	remove := func(name string) func(*catalog, *random) Harm {
		return func(w *catalog, _ *random) Harm {
			defer w.remove(name)
			return Harm{name, 0, w.size(name)}
		}
	}
	return []Damage{
		{Name: "zero-page", Description: "a page of the master's content index is all zeros",
			do: page(func(*random) []byte { return make([]byte, PageSize) })},
		{Name: "torn-page", Description: "only the first half of a page of the master's content index was written",
			do: func(w *catalog, r *random) Harm { return w.tear(ci, w.innerPage(r), r) }},
		{Name: "foreign-page", Description: "a page of the master's content index is random bytes",
			do: page(func(r *random) []byte { return noise(r, PageSize) })},
		{Name: "text-page", Description: "a page of the master's content index holds text from a log file",
			do: page(logText)},
		{Name: "truncate", Description: "the master's content index ends in the middle of a page",
			do: func(w *catalog, r *random) Harm { return w.cut(ci, w.innerPage(r)+int64(8+r.below(1000))) }},
		{Name: "bit-flip", Description: "one bit is flipped in the Link of a record in the master's content index",
			do: func(w *catalog, r *random) Harm {
				fileBit := FileBit
				if w.Version == ServerVersion {
					fileBit = ServerFileBit
				}
				offset, mask := fileBit(w.victim + int64(linkBits-1-r.below(4)))
				return w.flip(ci, offset, mask)
			}},
		{Name: "signature", Description: "one bit is flipped in the end signature of a page of the master's content index",
			do: func(w *catalog, r *random) Harm {
				return w.flip(ci, w.innerPage(r)+PageSize-4+int64(r.below(4)), 1<<r.below(8))
			}},
		{Name: "checksum", Description: "one bit is flipped in a record of the AVDL file's primary copy",
			do: func(w *catalog, r *random) Harm {
				return w.flip(AVDL+".001", int64(avdlRecordSize*r.below(2)+4+r.below(16)), 1<<r.below(8))
			}},
		{Name: "missing-file", Description: "the shadow's basic scope index is gone", do: remove(Shadow + ".bsi")},
		{Name: "missing-directory", Description: "the directory of the master's content index is gone", do: remove(Master + ".dir")},
		{Name: "interrupted", Description: "an operation on the index table stopped with its secondary copy half written",
			Benign: true, do: (*catalog).interrupt},
		{Name: "stale-slack", Description: "an old record follows the index table's valid bytes, and old text the master's max key",
			Benign: true, do: (*catalog).leaveSlack},
	}
}

func findDamage(name string) (Damage, error) {
	var names []string
	for _, d := range Damages() {
		if d.Name == name {
			return d, nil
		}
		names = append(names, d.Name)
	}
	return Damage{}, fmt.Errorf("unknown damage %q: the kinds are %s", name, strings.Join(names, ", "))
}

func (w *catalog) damage() {
	d, err := findDamage(w.Damage)
	w.fail(err)
	if err != nil {
		return
	}
	r := seeded(w.Seed, 'd')
	harm := d.do(w, &r)
	if w.err == nil && w.Damaged != nil {
		w.Damaged(harm)
	}
}

func (w *catalog) interrupt(r *random) Harm {
	const operationAt = 12
	w.overwrite(IndexTable+".000", operationAt, Words(uint32(1+r.below(5))))
	half := len(w.table.data) / 2
	return w.overwrite(IndexTable+".002", int64(half+2), make([]byte, half))
}

func (w *catalog) leaveSlack(*random) Harm {
	offset, _ := FileBit(w.masterEnd - 1)
	offset = offset&^3 + 4
	text := appendUTF16(nil, binary.LittleEndian, "Draft: the harbour lease will not be renewed.")
	w.overwrite(Master+".ci", offset, text[:min(int64(len(text)), PageSize-4-offset%PageSize)])

	var old Storage
	old.Fixed(indexRecord(itShadow, w.Version, masterID+2, masterID+2, w.master.docIDMax))
	w.overwrite(IndexTable+".002", int64(len(w.table.data)), old.data)
	return w.overwrite(IndexTable+".001", int64(len(w.table.data)), old.data)
}

// innerPage returns the offset of a page of the master that is neither first nor
// last, if there is one.
func (o *output) innerPage(r *random) int64 {
	pages := int(o.size(Master+".ci") / PageSize)
	if pages < 3 {
		return 0
	}
	return int64(1+r.below(pages-2)) * PageSize
}

// tear leaves the second half of a page as an earlier write had it.
func (o *output) tear(name string, page int64, r *random) Harm {
	return o.overwrite(name, page+PageSize/2, appendWords(noise(r, PageSize/2-4), pageSignature-1))
}

func (o *output) size(name string) int64 {
	f := o.file(name)
	if f == nil {
		return 0
	}
	info, err := f.Stat()
	o.fail(err)
	if err != nil {
		return 0
	}
	return info.Size()
}

func (o *output) overwrite(name string, offset int64, data []byte) Harm {
	if f := o.file(name); f != nil {
		_, o.err = f.WriteAt(data, offset)
	}
	return Harm{name, offset, int64(len(data))}
}

func (o *output) flip(name string, offset int64, mask byte) Harm {
	b := make([]byte, 1)
	if f := o.file(name); f != nil {
		_, o.err = f.ReadAt(b, offset)
	}
	return o.overwrite(name, offset, []byte{b[0] ^ mask})
}

func (o *output) cut(name string, size int64) Harm {
	harm := Harm{name, size, o.size(name) - size}
	if f := o.file(name); f != nil {
		o.err = f.Truncate(size)
	}
	return harm
}

func noise(r *random, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.next())
	}
	return b
}

func logText(r *random) []byte {
	var b bytes.Buffer
	for second := 0; b.Len() < PageSize; second++ {
		fmt.Fprintf(&b, "2009-06-01 02:%02d:%02d GET /%s/%d.docx 200\r\n", second/60, second%60, pick(r, folders), r.below(900))
	}
	return b.Bytes()[:PageSize]
}
