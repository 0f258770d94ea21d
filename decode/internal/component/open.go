package component

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
)

// ErrUndecoded says that a component has given nothing, since no grammar fits its postings.
var ErrUndecoded = errors.New("the postings are not decoded")

// An Opened is a component that is being read.
type Opened struct {
	*Plan
	Component *catalog.Component
	Content   *file.File // nil if its content index is missing, or is none
	// Doubtful says that the container cannot vouch for all bytes of that index.
	Doubtful bool

	states *catalog.ComponentStates
	// Candidates, if set, is the only documents that a search of a large catalog may ask about.
	Candidates []uint32
}

// Open opens a chosen component, and checks its document set.
func (p *Plan) Open(ctx context.Context, m *catalog.Component) (*Opened, error) {
	c := &Opened{Plan: p, Component: m}
	if err := c.openIndex(ctx); err != nil {
		return nil, err
	}
	for _, name := range []string{m.Name() + ".wid", m.Name() + ".wsb"} {
		if p.Searching && !p.Small { // reading a large set takes longer than the search
			p.checkIsThere(name)
		} else {
			p.Check(ctx, name)
		}
	}
	if c.Content == nil {
		return c, nil
	}
	c.Doubtful = file.HasDoubtfulBytes(ctx, c.Content.Input)
	if !m.InUse {
		c.TellOfIndex(document.Doubt, "the component "+m.WhyUnused())
	}
	return c, nil
}

func (c *Opened) openIndex(ctx context.Context) error {
	name := c.Index(c.Component)
	if name == "" {
		c.tellMissing()
		return nil
	}
	// Opening a file of another format may cost much: one that is gzipped is inflated.
	if found, _, err := detect.In(ctx, c.Folder, name); err == nil && c.Options.Format == "" && !isContentIndex(found.Format) {
		return c.refuse(ctx, name, found)
	}
	f, err := file.Open(ctx, c.Folder, name, c.Options)
	if err != nil {
		return err
	}
	if !isContentIndex(f.Format) {
		_ = f.Close() // only read
		return c.refuse(ctx, name, f.Detection)
	}
	c.Content = f
	return nil
}

func isContentIndex(f *format.Format) bool { return f == index.Content || f == index.Older }

func (c *Opened) tellMissing() {
	name := c.Component.Name() + ".ci"
	kind := document.NotSearched
	if c.isMissing(name) {
		kind = document.Lost
	}
	text := withoutIndex(c.Component.Name())
	if c.Want.Has(document.WithFacts) && !c.Searching {
		text = fmt.Sprintf("the content index of component %s is missing: only a scope index can name its documents", c.Component.Name())
	}
	c.Tell(kind, name, text)
	c.checkIsThere(name)
}

// refuse tells of a file that stands for a content index and is none.
func (c *Opened) refuse(ctx context.Context, name string, found detect.Detection) error {
	why := fmt.Sprintf("its format is %q", found.Format.Title)
	if found.Format == detect.Unknown {
		why = found.Evidence[0]
	}
	if c.Only != "" {
		return fmt.Errorf("%s: %w: %s", c.Path, c.ErrNothing(), why)
	}
	kind := document.NotSearched
	if found.Named != nil && c.ReliesOnFormatOf(name) {
		kind = document.Lost
	}
	c.Tell(kind, name, "it is left out: "+why)
	c.Check(ctx, name)
	return nil
}

// Close closes the content index.
func (c *Opened) Close() {
	if c.Content != nil {
		_ = c.Content.Close() // only read
	}
}

// TellOfIndex gives a notice about the content index.
func (c *Opened) TellOfIndex(kind document.NoticeKind, text string) {
	c.Tell(kind, c.Content.Input.Name, text)
}

// TellOfWords is TellOfIndex for a notice that bears only on some words of a query.
func (c *Opened) TellOfWords(kind document.NoticeKind, text string) {
	c.tell(document.Notice{File: c.Folder.PathOf(c.Content.Input.Name), Kind: kind, Text: text, OfWords: true})
}

// TellInferences gives a notice for each parameter of the content index that is stated nowhere.
func (c *Opened) TellInferences(parameters []format.Parameter) {
	for _, p := range parameters {
		if p.Inferred {
			c.TellOfIndex(document.Inference, fmt.Sprintf("%s: %s (%s)", p.Name, p.Value, p.Source))
		}
	}
}

// FirstID returns the least id that the page asks for.
func (c *Opened) FirstID() uint32 {
	if from := c.Page.FromComponent; from == "" || strings.EqualFold(c.Component.Name(), from) {
		return c.Page.FromID
	}
	return 0
}

func (c *Opened) isOlder() bool { return c.Content != nil && c.Content.Format == index.Older }

// States returns the states of the component's documents.
func (c *Opened) States(ctx context.Context) (_ *catalog.ComponentStates, err error) {
	if c.states == nil {
		c.states, err = c.Plan.states.Of(ctx, c.Component, c.isOlder())
	}
	return c.states, err
}

// ExpectOnly says, before States, that only some documents will be asked about. That spares reading.
func (c *Opened) ExpectOnly(ctx context.Context, ids []uint32) (err error) {
	c.states, err = c.Plan.states.OfFew(ctx, c.Component, c.isOlder(), ids)
	return err
}

// SilentStates is for asking about ids that the index may not have. It gives no
// notices, and leaves them out of the count of those that are undecided.
func (c *Opened) SilentStates(ctx context.Context) (*catalog.ComponentStates, error) {
	if _, err := c.States(ctx); err != nil {
		return nil, err
	}
	return c.Plan.states.Silent().Of(ctx, c.Component, c.isOlder())
}

// Undecided words how many of the documents that have been met may or may not be deleted.
func (c *Opened) Undecided() string {
	if c.states == nil {
		return ""
	}
	return c.states.Undecided()
}
