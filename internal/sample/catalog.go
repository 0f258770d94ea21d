package sample

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// Names of a catalog's files that belong to no component. Those without an
// extension are storages, of three files each.
const (
	IndexTable    = "INDEX"
	AVDL          = "CiAD0001"
	MergeLog      = "CiMG000C"
	ClickDistance = "00CD00CD.ci"
)

// Types of index table records (MS-CIFO 2.13.3).
const (
	itMaster         = 0
	itShadow         = 1
	itDeleted        = 3
	itPartition      = 4
	itKeyList        = 5
	itNewMaster      = 6
	itAvdlLog        = 7
	itAvdlLogBackup1 = 9
	itAvdlLogBackup2 = 10
	itShadowMergeLog = 11
	itMasterMergeLog = 12

	noIndex      = 0x10000 // the IndexID of a record that describes no component
	firstBackup  = 0x10008
	secondBackup = 0x20008
)

// Write writes a catalog into dir, which must be new or empty. If it fails or
// ctx ends, it removes the files that it made.
func Write(ctx context.Context, dir string, o Options) error {
	o, err := o.settled()
	if err != nil {
		return err
	}
	return fill(dir, func(out *output) {
		w := &catalog{output: out, Options: o, ctx: ctx}
		w.fail(w.generate())
		if w.err == nil {
			w.goBack()
			w.tellTexts()
		}
		switch {
		case w.err != nil:
		case o.Version == ServerVersion:
			w.writeServer()
		default:
			w.writeAll()
		}
		if w.err == nil && o.Damage != "" {
			w.damage()
		}
		if w.err == nil {
			w.fail(w.progress(o.Size))
		}
	})
}

// catalog writes a full-text index catalog (MS-CIFO 2.18).
type catalog struct {
	*output
	Options
	ctx            context.Context
	master, shadow *component // there is no shadow at the moment BeforeShadow
	table          Storage

	victim    int64 // where a record from the middle of the master begins
	masterEnd int64 // where its max key ends
}

// progress reports how much of Size is done, and returns an error if the work should stop.
func (w *catalog) progress(done int64) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	if w.Progress != nil {
		w.Progress(done, w.Size)
	}
	return nil
}

func (w *catalog) writeAll() {
	const mergesDone, initialized = 1, 1
	w.table = Storage{Version: w.Version, UserHeader: Words(0, mergesDone, compilationID, 0, initialized)}
	w.list(itPartition, 0, noIndex, 0)
	w.list(itAvdlLog, 0x10007, noIndex, 0)
	w.list(itAvdlLogBackup1, firstBackup, noIndex, 0)
	w.list(itAvdlLogBackup2, secondBackup, noIndex, 0)
	w.list(itDeleted, masterID-1, 0xFFFF0000, w.master.docIDMax/2)

	index := w.component(w.master, itMaster)
	w.list(itKeyList, 1, 0xFFFE0001, uint32(index.records))
	w.write("NLGINDEXLEXICON.LEX", index.lexicon.file())
	avdl := index.stats.avdl(w.Version)
	if w.shadow != nil {
		w.component(w.shadow, itShadow)
	}
	if w.err != nil {
		return
	}

	backup := avdl
	if w.Merge != NoMerge {
		stats := w.merge()
		if w.Merge.master() {
			backup = stats.avdl(w.Version)
		}
	}
	w.storage(AVDL, avdl)
	w.storage("CiAB0001", backup)
	w.storage("CiAB0002", avdl)
	w.storage(IndexTable, &w.table)
	w.perDocument()

	method := uint32(1)
	if w.Diacritics {
		method = 3
	}
	w.write("SETTINGS.DIA", Words(method))
}

// list adds a record to the index table.
func (w *catalog) list(kind uint16, componentID, indexID, maxDocID uint32) {
	w.table.Fixed(indexRecord(kind, w.Version, componentID, indexID, maxDocID))
}

// indexRecord returns a CIndexRecord (MS-CIFO 2.13.2).
func indexRecord(kind, version uint16, componentID, indexID, maxDocID uint32) []byte {
	return Words(componentID, indexID, uint32(version)<<16|uint32(kind), maxDocID, 0, 0, 0, 0)
}

// component writes all the files of a finished component.
func (w *catalog) component(c *component, kind uint16) *contentIndex {
	w.list(kind, c.id, c.id, c.docIDMax)
	content := w.contentIndex(c, nil)
	if w.err != nil {
		return content
	}
	docs := slices.AppendSeq(content.docs[:0], c.documents())
	w.documentSet(c, docs, w.Scheme)

	basic := w.index(c, ".bsi", ".bsd")
	scopes := fmt.Sprintf(".%08X", compilationID)
	compound := w.index(c, scopes+".csi", scopes+".csd")
	if w.Anchor {
		basic.anchorScopes(docs, seeded(w.Seed, uint64(c.id)))
	} else {
		basic.folderScopes(c, pidScope, basicScopes, docs)
		compound.folderScopes(c, pidCompoundScope, compoundScopes, docs)
	}
	w.fail(basic.finish(true))
	w.fail(compound.finish(true))
	return content
}

func (w *catalog) index(c *component, extension, directory string) *index {
	name := c.file(extension)
	x := newIndex(name, w.create(name), w.create(c.file(directory)), c.docIDMax, w.Record)
	x.spilled, x.err = w.ctx.Err, w.err
	return x
}

// contentIndex writes a component's .ci, .dir and .cix; stop is as for contentIndex.write.
func (w *catalog) contentIndex(c *component, stop func(key []byte) bool) *contentIndex {
	x := w.index(c, ".ci", ".dir")
	var cix *extension
	if c.version >= 0x53 {
		cix = &extension{stream: stream{file: w.create(c.file(".cix"))}, fromZero: w.Readings.CIXPageFromZero}
		cix.terms = -1
		if c.master {
			cix.terms = log2(int(w.Size>>20))/2 + 2
		}
	}
	if c == w.master {
		w.watchMaster(x)
	}
	content := newContentIndex(x, c, w.Options, cix)
	w.fail(content.write(stop))
	if cix != nil {
		w.fail(cix.finish())
	}
	return content
}

// watchMaster reports progress as x is written, and notes places for damage.
func (w *catalog) watchMaster(x *index) {
	x.spilled = func() error { return w.masterProgress(x.Len()) }
	x.report = w.noteMaster()
}

// masterProgress is progress for the bits of the master that are written.
func (w *catalog) masterProgress(bits int64) error {
	planned, written := w.Size/planningShare, bits/8
	return w.progress(min(planned+written-written/planningShare, w.Size-1))
}

// noteMaster returns the function that is told of each record of the master.
func (w *catalog) noteMaster() func(Record) {
	r := seeded(w.Seed, 'v')
	aim := w.Size * int64(2000+r.below(4000)) / 1000 // a quarter to three quarters of the bits
	return func(record Record) {
		if record.StreamBit <= aim && record.Documents > 0 && record.Bits < 1<<linkBits {
			w.victim = record.StreamBit
		}
		w.masterEnd = record.StreamBit + record.Bits
		if w.Record != nil {
			w.Record(record)
		}
	}
}

// perDocument writes the files that hold a value for each document.
func (w *catalog) perDocument() {
	last := cmp.Or(w.shadow, w.master).docIDMax
	if w.Anchor {
		last = 0
		w.clickDistances()
	}
	if w.Version == 0x54 {
		w.storage("CiQR00AC", staticRanks(last, w.Seed, true).storage(w.Version))
		return
	}
	w.storage("CiQR0000", staticRanks(last, w.Seed, false).storage(w.Version))
	w.storage("CiDL0000", languages(last, w.Seed).storage(w.Version))
}

// clickDistances writes the click distance file (MS-CIFO 2.14).
func (w *catalog) clickDistances() {
	c := *w.master
	c.version = 0x52
	x := newContentIndex(newIndex(ClickDistance, w.create(ClickDistance), nil, c.docIDMax, w.Record), &c, w.Options, nil)
	x.dialect = Dialect{}
	distance := func(doc uint32) uint32 {
		if tokens(c, doc) == 0 {
			return 0
		}
		return 1 + uint32(mix(w.Seed+uint64(doc))%9)
	}
	var distances tally
	for doc := range c.ids() {
		distances.add(distance(doc))
	}
	summary := []uint32{distances.longest, distances.average()}
	x.record(bofKey, pidClickDistance, []uint32{1, 2}, &head{}, func(i int) {
		if w.Readings.ClickDistanceBucket {
			x.Bits(uint32(buckets[summary[i]]), 7)
		}
		x.Compress(summary[i], 7)
	})
	x.end()
	x.lengths(eofKey, pidClickDistance, false, distance)
	w.fail(x.finish(true))
}
