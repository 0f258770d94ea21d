package cli

import (
	"fmt"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
)

func describeParameter(p decode.Parameter) string {
	source := p.Source
	if p.Inferred && !strings.Contains(source, "inferred") && !strings.HasPrefix(source, "assumed") {
		source = "inferred: " + source
	}
	return p.Name + ": " + p.Value + " (" + source + ")"
}

// describeSurvival never rounds a loss up to 100%.
func describeSurvival(s *decode.Survival) string {
	if s.Lost == 0 && !s.Unknown {
		return fmt.Sprintf("no record is lost: %s whole, %s in doubt", words.Number(s.Records), words.Number(s.Partial))
	}
	if s.Unknown {
		return fmt.Sprintf("%s whole, %s in doubt; how many are lost cannot be told", words.Count(s.Records, "record"), words.Number(s.Partial))
	}
	return fmt.Sprintf("about %.1f%% of the records survive: %s whole, %s in doubt, about %s lost in %s",
		min(100*s.Share(), 99.9), words.Number(s.Records), words.Number(s.Partial), words.Number(s.Lost), words.Count(s.Gaps, "gap"))
}

func describeLoss(l decode.Loss) string {
	offset, end := l.Span.Extent()
	text := fmt.Sprintf("lost 0x%X to 0x%X: %s", offset, end, l.Keys())
	if l.Cause != "" {
		text += "; likely cause: " + l.Cause
	}
	return text
}
