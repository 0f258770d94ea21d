package sample

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"slices"
)

// Facts about the demo catalog.
const (
	DemoIndex = Master + ".ci" // sound; the file to show first
	DemoTerm  = "budget"       // in the body of a few of its documents

	DemoTornFile    = Shadow + ".ci"
	DemoTornPage    = 2 // counted from 0
	DemoFlippedFile = AVDL + ".002"
	DemoFlippedByte = avdlRecordSize + 4 // the document count of the second record
	DemoFlippedMask = 0x04

	DemoDeleted  = 17 // one of the deleted documents
	DemoReplaced = 9  // a document with a newer copy in the shadow
)

// The demo's FAST Search files, as slash-separated paths.
const (
	DemoFIXML      = "fast/document.xml"
	DemoCollection = "fast/collection.xml.gz"
	DemoUpload     = "fast/upload.xml"
	DemoAliaser    = "fast/aliaser.xml"
	DemoUserStore  = "fast/userstore.bin"
)

// Demo writes the built-in sample into dir, which must be new or empty: a
// catalog of office documents with a torn page in its shadow and a flipped bit
// in its AVDL file's secondary copy, and a folder of FAST Search files.
func Demo(dir string) error {
	return fill(dir, func(out *output) {
		writeDemo(out)
		r := seeded(0, 'd')
		out.tear(DemoTornFile, DemoTornPage*PageSize, &r)
		out.flip(DemoFlippedFile, DemoFlippedByte, DemoFlippedMask)
	})
}

// SoundDemo writes the built-in sample without its damage.
func SoundDemo(dir string) error { return fill(dir, writeDemo) }

func demoComponent(id uint32, name string) *component {
	return componentOf(demoDocuments(), id, name, DefaultVersion)
}

func componentOf(docs []document, id uint32, name string, version uint16) *component {
	own := slices.DeleteFunc(slices.Clone(docs), func(d document) bool { return d.component != name })
	text := invert(own)
	return &component{text, id, version, id == masterID, own[len(own)-1].id,
		func(doc uint32) bool { return text.docs[doc].state != Fresh }}
}

func writeDemo(out *output) {
	w := &catalog{
		output: out, ctx: context.Background(), Options: Options{Version: DefaultVersion},
		master: demoComponent(masterID, Master), shadow: demoComponent(shadowID, Shadow),
	}
	w.writeAll()

	out.mkdir("fast")
	fast := func(name string, size int64, write func(io.Writer, uint64, int64) error) {
		if f := out.create(name); f != nil {
			out.fail(write(f, 1, size))
		}
	}
	fast(DemoFIXML, 0, FIXML)
	fast(DemoCollection, 12<<10, func(w io.Writer, seed uint64, size int64) error {
		zipped := gzip.NewWriter(w)
		return errors.Join(FIXMLCollection(zipped, seed, size), zipped.Close())
	})
	fast(DemoUpload, 2<<10, Upload)
	fast(DemoAliaser, 1<<10, Aliaser)
	fast(DemoUserStore, 0, UserStore)
}
