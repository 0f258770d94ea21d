// Package format is the contract between package decode and the decoders: how
// a format is declared, recognised and opened.
package format

import (
	"context"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A Format declares one kind of file.
type Format struct {
	ID      string // stable, such as "content-index"
	Title   string // such as "content index"
	Section string
	Names   string // the usual file names, for people
	About   string // a paragraph on what such a file is for and how it is built
	// Declares lists the structures that the decoder uses, beside cursor.Common.
	Declares []*cursor.Declarations
	// Holds says what can be read from such a file beside its tree.
	Holds Contents
	// MayBeEmpty says that the decoder judges a file of no bytes itself.
	MayBeEmpty bool

	// Named reports whether a file name, in lower case, is one of this format's.
	Named func(name string) bool
	// Sniff judges the bytes alone. It runs on every file that is opened, so it
	// reads little and gives up early.
	Sniff func(in *Input) Match
	// Searches says that Sniff may have to search, so the other formats are asked first.
	Searches bool
	// Open works out the parameters. It accepts any bytes: its error is for a
	// file that cannot be read, or that passes a stated limit.
	Open func(ctx context.Context, in *Input) (*Decoder, error)
}

// Contents is a set of the things that a file may hold.
type Contents uint8

// The contents.
const (
	Terms     Contents = 1 << iota // keys, with their documents
	Words                          // among those, all the words of its documents
	Documents                      // which can be read from it alone
)

// Has reports whether the set has all of some contents.
func (c Contents) Has(some Contents) bool { return c&some == some }

// A Strength says how sure a Match is.
type Strength uint8

// The strengths, from least to most sure.
const (
	None   Strength = iota
	Weak            // the bytes fit, but others' might too: a name overrules it
	Family          // the bytes show the container, not what it holds
	Strong          // the bytes show this format
)

// A Match is what the bytes say for a format.
type Match struct {
	Strength Strength
	Evidence []string // short phrases, such as `signature "SHRF" at 0x30`
}

// A Decoder is an opened file. Its functions may run often and concurrently.
type Decoder struct {
	// Source, if set, replaces the file's bytes, as when they are compressed.
	// Transform then says how, such as "inflated from gzip".
	Source    *cursor.Source
	Transform string
	// Padding is what follows the data in a file that was copied in whole clusters.
	Padding Padding

	// Parameters, if set, lists what decoding depends on. Checking may add to it.
	Parameters func() []Parameter
	// Decode reads the whole file. The cursor starts on its first byte. If it
	// ends up cut, the file is reported as cut short.
	Decode func(c *cursor.Cursor)
	// Quick, if set, checks signatures and checksums only. Without it a quick
	// check runs Decode and keeps the rules that are marked Quick.
	Quick func(c *cursor.Cursor)
	// Index is set for files that are lists of keys.
	Index Index
	// Terms is set in place of Index for a file that is a part of an index.
	Terms func(context.Context, TermFilter) iter.Seq2[*Term, error]
	// Pids names the properties. It is nil for those of MS-CIFO.
	Pids *PidNames
	// Close, if set, frees what Open has taken.
	Close func() error
}

// A Parameter is something that decoding depends on, with where it came from.
type Parameter struct {
	Name     string // such as "version"
	Value    string // such as "0x53"
	Source   string // such as "from INDEX.001" or "inferred: 40 of 40 Links agree"
	Inferred bool
}

// Fixed returns a Parameters function for a list that does not change.
func Fixed(list ...Parameter) func() []Parameter {
	return func() []Parameter { return list }
}

// Root returns the top of a file's tree.
func (f *Format) Root(src cursor.Source, d *Decoder) annotate.Node {
	root := cursor.Lazy(src, cursor.File, src.Whole(), func(c *cursor.Cursor) { f.Run(c, d, d.Decode) })
	root.Text = f.Title + " · " + words.Size(src.Size)
	return root
}

// Run calls one of a decoder's functions and adds the rules of any file.
func (f *Format) Run(c *cursor.Cursor, d *Decoder, decode func(*cursor.Cursor)) {
	if c.Source().Size == 0 && !f.MayBeEmpty {
		c.Flag(cursor.Empty, 0, 0)
		return
	}
	d.Padding.around(c, d.Source != nil, func() {
		decode(c)
		if c.Cut() {
			c.FlagCut("")
		}
	})
}
