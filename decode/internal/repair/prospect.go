package repair

import (
	"context"
	"iter"
	"slices"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/source"
	"cifoscope/decode/internal/verdict"
	"cifoscope/internal/words"
)

// Prospect says what the plan restores, and counts the text that it leaves lost.
func (p *Plan) Prospect(ctx context.Context, open file.Options) *verdict.Prospect {
	prospect := &verdict.Prospect{After: p.After}
	for _, s := range p.Steps {
		if _, mended := p.mends[s.Name]; s.Repaired && mended {
			prospect.Restored = append(prospect.Restored, s.Name)
		}
	}
	folder := p.Result(ctx)
	defer folder.Hold()()
	model := catalog.Of(folder)
	for _, m := range model.Components {
		r := resultOf(p.After, m.Name()+".ci")
		isHit := r.Errors > 0 && (r.Survival == nil || r.Survival.Gaps+r.Survival.Partial > 0)
		if m.InUse && isHit {
			request := source.Request{}
			request.Options = open
			request.Select = document.Selection{Component: m.Name(), Affected: true}
			count(source.Docs(ctx, &source.Catalog{Path: folder.Path, Folder: folder}, request), m, r, &prospect.Text)
		}
	}
	return prospect
}

func count(affected iter.Seq2[*document.Doc, error], m *catalog.Component, r file.Result, loss *verdict.TextLoss) {
	before := loss.Documents
	uncounted := false
	for d, err := range affected {
		if err != nil {
			uncounted = true
			continue
		}
		loss.Documents++
		loss.Words += d.MissingWords
		uncounted = uncounted || d.MissingWords == 0
		if d.State == document.Fresh || d.State == document.Unknown {
			loss.Fresh++
		}
		if len(loss.First) < words.MostListed && !slices.Contains(loss.First, d.ID) {
			loss.First = append(loss.First, d.ID)
		}
	}
	// Without its last records, nothing says how long the documents were.
	isGone := r.Survival == nil || r.Survival.Records == 0
	loss.Uncounted = loss.Uncounted || uncounted || isGone || loss.Documents == before && r.Survival.Gaps > 0
	if loss.Documents > before || isGone || r.Survival.Gaps > 0 {
		loss.Components = append(loss.Components, m.String())
	}
}
