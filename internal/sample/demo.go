package sample

import (
	"context"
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

// Demo writes the built-in sample into dir, which must be new or empty: a
// catalog of office documents with a torn page in its shadow and a flipped bit
// in its AVDL file's secondary copy.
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

func writeDemo(out *output) {
	docs := demoDocuments()
	part := func(id uint32, name string) *component {
		own := slices.DeleteFunc(slices.Clone(docs), func(d document) bool { return d.component != name })
		text := invert(own)
		return &component{text, id, DefaultVersion, id == masterID, own[len(own)-1].id,
			func(doc uint32) bool { return text.docs[doc].state != Fresh }}
	}
	w := &catalog{
		output: out, ctx: context.Background(), Options: Options{Version: DefaultVersion},
		master: part(masterID, Master), shadow: part(shadowID, Shadow),
	}
	w.writeAll()
}
