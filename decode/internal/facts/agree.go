package facts

import (
	"context"
	"fmt"
	"strings"
	"time"
	"unicode"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/document"
)

// Index pages have no checksum, and a flipped bit may move a record to other
// documents or change its key without breaking a rule. What a document's records
// must have in common shows much of that.

// crossCheck doubts the records that disagree on some document.
func (c *lister) crossCheck(ctx context.Context, t *table) {
	var found []*column
	for doc, entries := range t.documents() {
		if ctx.Err() != nil {
			return
		}
		doubt := func(e *column) {
			if len(found) == 0 && e.kind == scopeKind {
				const text = "the scope index of %s contradicts itself, first on %q of document %d: the values in doubt are left out"
				c.Tell(document.Doubt, "", fmt.Sprintf(text, c.Component.Name(), e.Text, doc))
			}
			if !e.disputed {
				e.disputed, found = true, append(found, e)
			}
		}
		if c.isAlone(doc, entries) && !c.scopesLost && !c.lengthsLost {
			doubt(entries[0].column)
		}
		for _, e := range entries {
			if e.garbled {
				doubt(e.column)
			}
		}
		compareSites(entries, doubt)
		if !c.scopesLost && len(entries) <= mostCompared {
			compareDates(entries, doubt)
		}
	}
	for _, e := range found {
		e.doubted = true
		if e.kind == lengthKind {
			c.lengthsLost = true
		} else {
			c.scopesLost, c.sitesLost = true, c.sitesLost || e.isSite()
		}
	}
}

const mostCompared = 1000 // entries of one document, since each is held against all

// isAlone reports whether nothing bears out the one record that names a document.
func (c *lister) isAlone(doc uint32, entries []entry) bool {
	if len(entries) > 1 || entries[0].kind == itemKind {
		return false
	}
	return c.set == nil || c.set.State(doc) != docset.Fresh && c.set.State(doc) != docset.Outdated
}

func (c *column) isSite() bool {
	return c.kind == scopeKind && c.Pid == keys.PidSiteScope && c.DatePart == ""
}

// server returns a site scope up to the end of its host, or "" if it has no scheme.
func server(site string) string {
	scheme, rest, ok := strings.Cut(site, "://")
	if !ok {
		return ""
	}
	host, _, _ := strings.Cut(rest, "/")
	return site[:len(scheme)+len("://")+len(host)]
}

// compareSites holds that of two folders on one server, one lies in the other, and
// that a server's bare name is in the URLs of a document that has one server.
func compareSites(entries []entry, doubt func(*column)) {
	var bare, previous *column // keys are sorted, so a folder follows the one that it lies in
	servers := 0
	for _, e := range entries {
		switch {
		case !e.isSite() || e.MD5 != "" || e.doubted:
			continue
		case e.server == "" && !strings.ContainsAny(e.Text, `:/\`):
			bare = e.column
			continue
		case e.server == "":
			continue
		case previous == nil || e.server != previous.server:
			servers++
		case !strings.HasPrefix(e.Text, previous.Text):
			doubt(previous)
			doubt(e.column)
		}
		previous = e.column
	}
	if bare != nil && servers == 1 && !strings.Contains(previous.server, bare.Text) {
		for _, e := range entries {
			if e.isSite() {
				doubt(e.column)
			}
		}
	}
}

// newScopeColumn doubts a value that is no date or text.
func newScopeColumn(s keys.Scope) *column {
	c := &column{Scope: s, server: server(s.Text)}
	if s.DatePart != "" {
		var err error
		c.time, err = time.Parse(document.Precision(s.DatePart).Layout(), s.Text)
		c.garbled = err != nil
	} else {
		c.garbled = s.MD5 == "" && strings.ContainsRune(s.Text, unicode.ReplacementChar)
	}
	return c
}

// compareDates holds that a date has all four of its parts (MS-CIFO 2.2.3.6).
func compareDates(entries []entry, doubt func(*column)) {
	for _, e := range entries {
		if e.DatePart == "" || e.doubted {
			continue
		}
		coarser, hour := 0, e.DatePart == "hour"
		for i := range entries {
			switch other := entries[i].column; {
			case other.Pid != e.Pid || other.DatePart == "":
			case len(other.Text) < len(e.Text) && strings.HasPrefix(e.Text, other.Text):
				coarser++
			case !hour && other.DatePart == "hour":
				hour = strings.HasPrefix(other.Text, e.Text)
			}
		}
		if !hour || coarser < (len(e.Text)-len("2006"))/len("-01") {
			doubt(e.column)
		}
	}
}
