package catalog

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/extension"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
)

// Ignores says why nothing vouches for a file, so that it may be absent or hold
// anything. It is empty for a file that must be whole, and for one that the
// catalog does not know: the index table may be what is out of date.
func (c *Catalog) Ignores(name string) string {
	id, isPart := ComponentOf(name)
	switch m := c.Component(id); {
	case !c.Specified:
	case isPart && m != nil && m.Role == Zombie:
		return m.String() + " has been merged into another component, and is to be ignored"
	case isPart && m != nil && m.Role == Target:
		return m.unvouched(name)
	case ignoredInAnchor(name) && c.Kind() == Anchor:
		return "an anchor text catalog ignores its compound scope, rank and language files"
	case strings.EqualFold(name, lexiconName) && c.Table.Whole && c.lexiconOwner() == nil &&
		slices.ContainsFunc(c.Components, func(m *Component) bool { return m.Master && m.IndexEnd >= 0 }):
		return "the first master merge has not come to any token, so there is no lexicon yet"
	}
	return ""
}

func ignoredInAnchor(name string) bool { return compilationOf(name) != "" || isSparseArray(name) }

// unvouched says why the log of a merge does not vouch for a file of its target.
// It never does for a directory or a scope index (2.10).
func (m *Component) unvouched(name string) string {
	switch {
	case m.IndexEnd < 0:
		return "no readable log says how much of " + m.String() + " is written"
	case HasExt(name, ".ci") && m.IndexEnd > 0, HasExt(name, ".cix") && m.ExtensionEnd > 0:
		return ""
	case (HasExt(name, ".wid") || HasExt(name, ".wsb")) && m.setIsMerged():
		return ""
	}
	return m.String() + " is still being written, and its log vouches only for what is done"
}

// setIsMerged reports whether a merge log calls its target's document set complete.
func (m *Component) setIsMerged() bool {
	return m.IndexEnd > 0 || m.IndexEnd == 0 && m.Merge.Stated && m.Merge.Stage > storage.MergingSets
}

// lexiconOwner returns the component that calls for a lexicon: the master, or the
// target of a master merge that is past the BOF records (2.18).
func (c *Catalog) lexiconOwner() *Component {
	for _, m := range c.Components {
		if m.Role == Master || m.Master && m.IndexEnd > 0 && m.Merge.SplitKey.Len > 0 && m.Merge.SplitKey.Kind() != keys.BOF {
			return m
		}
	}
	return nil
}

// DeletedFile is why nothing relies on a deleted file of a volume.
const DeletedFile = "it is a deleted file"

// CarvedFind is the same for a carved find.
const CarvedFind = "it is a carved find"

// A Reliance tells how much of one file its neighbours vouch for. It is safe
// for concurrent use.
type Reliance struct {
	// Ignored is what Catalog.Ignores says of the file.
	Ignored string

	in   *format.Input
	mu   sync.Mutex
	tail *stretch // of a .cix file; nil until a finding makes it matter
}

// A stretch is the bytes from an offset on that nothing vouches for, if it has a reason.
type stretch struct {
	from int64
	why  string
}

// RelianceOn asks the catalog that a file lies in, if any.
func RelianceOn(in *format.Input) *Reliance {
	r := &Reliance{in: in}
	if in.Folder.IsCarved() {
		r.Ignored = CarvedFind
	} else if in.Folder.IsDeleted() {
		r.Ignored = DeletedFile
	} else if in.Folder != nil && IsCatalogName(in.Name) {
		r.Ignored = Of(in.Folder).Ignores(in.Name)
	}
	return r
}

// MayRecast reports whether Recast can change any finding.
func (r *Reliance) MayRecast() bool { return r.Ignored != "" || HasExt(r.in.Name, ".cix") }

// Recast makes a note of an error or a warning in bytes that nothing vouches for.
func (r *Reliance) Recast(ctx context.Context, f annotate.Finding) annotate.Finding {
	if f.Rule.Severity == annotate.Note || !r.MayRecast() {
		return f
	}
	ignored := stretch{why: r.Ignored}
	if ignored.why == "" {
		ignored = r.knownTail(ctx)
	}
	if ignored.why == "" || f.Offset() < ignored.from {
		return f
	}
	return annotate.Finding{
		Rule:   Unvouched,
		Span:   f.Span,
		Detail: fmt.Sprintf("%s (%s); not counted as damage: %s", f.Message(), f.Rule.ID, ignored.why),
	}
}

// knownTail keeps what incompleteKey finds, unless that is interrupted.
func (r *Reliance) knownTail(ctx context.Context) stretch {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.tail == nil {
		found := r.incompleteKey(annotate.WithProgress(ctx, nil))
		if ctx.Err() != nil {
			return stretch{}
		}
		r.tail = &found
	}
	return *r.tail
}

// incompleteKey finds the data after the last whole key of a .cix file (2.6).
// What a record links to is no such data, but a key that is damaged.
func (r *Reliance) incompleteKey(ctx context.Context) stretch {
	rest, found := extension.Open(r.in).Incomplete(ctx)
	if !found {
		return stretch{}
	}
	const ignored = "incomplete data after the last whole key is to be ignored"
	s := stretch{from: rest.Page * bitstream.PageBytes}
	switch linked, sure := index.LinksFrom(ctx, r.in, rest.Page); {
	case linked:
	case sure:
		s.why = ignored + ", and no record of the content index links to it"
	case rest.Sound:
		s.why = ignored + ", though only a sound content index could show that no key is cut off"
	}
	return s
}
