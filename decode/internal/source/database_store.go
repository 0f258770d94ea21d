package source

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/windows"
)

// unreached finds the items of the store that the index has no current copy of. It looks
// only between the ids that the index has.
type unreached struct {
	*windows.Items
	current []uint32
	only    []uint32 // if not nil, the ids that are asked for
}

func (r *databaseRun) newUnreached(ctx context.Context, indexed []uint32) *unreached {
	u := &unreached{Items: r.IDs(ctx)}
	s := &r.request.Select
	switch {
	case s.DeletedOnly, s.Component != "" && s.Component != StoreComponent:
		u.only = []uint32{}
		return u
	case s.IDs != nil:
		u.only = append([]uint32{}, slices.Sorted(slices.Values(s.IDs))...)
	}
	u.current = indexed
	if r.search != nil && !r.isSmall { // the index has words of the voided ones too, and a look at each takes long
		return u
	}
	u.current = slices.DeleteFunc(slices.Clone(indexed), func(id uint32) bool {
		if !r.voids.MayHave(id) {
			return false
		}
		copies := r.copiesOf(id)
		return copies[len(copies)-1].end != nil
	})
	return u
}

// next returns the least such id from one on, or NoID.
func (u *unreached) next(from uint32) uint32 {
	for from = max(from, 1); from < windows.NoID; {
		if u.only != nil {
			i, _ := slices.BinarySearch(u.only, from)
			if i == len(u.only) || u.only[i] >= windows.NoID {
				break
			}
			from = u.only[i]
		}
		for len(u.current) > 0 && u.current[0] < from {
			u.current = u.current[1:]
		}
		if len(u.current) > 0 && u.current[0] == from {
			from++
			continue
		}
		id, _ := u.Seek(from)
		if id == from {
			return id
		}
		from = id
	}
	return windows.NoID
}

// yieldItem yields one that only the store has.
func (r *databaseRun) yieldItem(id uint32) {
	r.unreached++
	item, _ := r.items.Get(id)
	if item == nil { // it could not be read again
		return
	}
	d := r.newDoc(id, StoreComponent)
	d.Kind, d.State, d.Props = document.FromStore, document.Fresh, item.Props()
	var texts []document.Text
	t := &item.Texts
	for _, text := range []windows.Labelled{
		cmp.Or(t[windows.FileName], t[windows.DisplayName]), cmp.Or(t[windows.Path], t[windows.URL]), t[windows.Summary],
	} {
		if text.Text != "" && r.wantsPid(text.Pid) {
			texts = append(texts, storedText(text, item.Partial || r.mayHideDocs()))
		}
	}
	slices.SortFunc(texts, func(a, b document.Text) int { return cmp.Compare(a.Pid, b.Pid) })
	if r.search != nil {
		var matches bool
		if d.Match, matches = r.search.inStore.Match(texts, &d.Props, r.request.Want.Has(document.WithContext)); !matches {
			return
		}
	}
	switch {
	case texts == nil:
	case r.request.Want.Has(document.WithText | document.WithWords):
		d.Texts = withWords(texts, 0)
	case r.request.Want.Has(document.WithText):
		d.Texts = slices.Values(texts)
	}
	r.finish(d)
}

// storedText puts one space between the lines of a value.
func storedText(value windows.Labelled, partial bool) document.Text {
	const longest = 1 << 16 // bytes; the store cuts a summary far earlier
	t := document.Text{Pid: value.Pid, Partial: partial || len(value.Text) > longest}
	var text strings.Builder
	for line := range strings.FieldsFuncSeq(value.Text[:min(len(value.Text), longest)], func(r rune) bool { return r == '\r' || r == '\n' }) {
		if text.Len() > 0 {
			t.Breaks = append(t.Breaks, text.Len())
			text.WriteByte(' ')
		}
		text.WriteString(strings.ReplaceAll(line, "\t", " "))
	}
	t.Text = text.String()
	return t
}
