package sample

import (
	"context"
	"slices"
)

// WriteTexts writes a sound catalog of some texts into dir, which must be new or
// empty. Of the options it takes the version, the dialect and the readings. The texts
// are in order of document, both components have some, and Original is indexed.
func WriteTexts(dir string, o Options, texts []Text) error {
	o, err := o.settled()
	if err != nil {
		return err
	}
	var docs []document
	for _, t := range texts {
		if n := len(docs); n == 0 || docs[n-1].id != t.Doc || docs[n-1].component != t.Component {
			docs = append(docs, document{component: t.Component, id: t.Doc, state: t.State})
		}
		docs[len(docs)-1].texts[slices.Index(demoPids, t.Pid)] = t.Original
	}
	return fill(dir, func(out *output) {
		w := &catalog{output: out, ctx: context.Background(), Options: o,
			master: componentOf(docs, masterID, Master, o.Version), shadow: componentOf(docs, shadowID, Shadow, o.Version)}
		if o.Version == ServerVersion {
			w.writeServer()
		} else {
			w.writeAll()
		}
	})
}
