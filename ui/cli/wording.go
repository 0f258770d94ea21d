package cli

import (
	"fmt"
	"strconv"
	"strings"

	"cifoscope/decode"
)

// number writes n with commas between thousands, from 10,000 on.
func number[N int | int64](n N) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0 && n >= 10000; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// plural writes a count and a noun that takes a plain s.
func plural[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return number(n) + " " + noun + "s"
}

// size writes a number of bytes in the nearest binary unit.
func size(bytes int64) string {
	for unit := 4; unit > 0; unit-- {
		if scale := int64(1) << (10 * unit); bytes >= scale {
			return fmt.Sprintf("%.1f %ciB", float64(bytes)/float64(scale), " KMGT"[unit])
		}
	}
	return plural(bytes, "byte")
}

func describeParameter(p decode.Parameter) string {
	source := p.Source
	if p.Inferred && !strings.Contains(source, "inferred") && !strings.HasPrefix(source, "assumed") {
		source = "inferred: " + source
	}
	return p.Name + ": " + p.Value + " (" + source + ")"
}

// describeSurvival never rounds a loss up to 100%.
func describeSurvival(s *decode.Survival) string {
	if s.Gaps == 0 || s.Lost == 0 && s.Losses[len(s.Losses)-1].Before != "" {
		return fmt.Sprintf("no record is lost: %s whole, %s in doubt", number(s.Records), number(s.Partial))
	}
	if s.Lost == 0 {
		return fmt.Sprintf("%s whole, %s in doubt; how many are lost cannot be told", plural(s.Records, "record"), number(s.Partial))
	}
	return fmt.Sprintf("about %.1f%% of the records survive: %s whole, %s in doubt, about %s lost in %s",
		min(100*s.Share(), 99.9), number(s.Records), number(s.Partial), number(s.Lost), plural(s.Gaps, "gap"))
}

func describeLoss(l decode.Loss) string {
	offset, end := l.Span.Extent()
	text := fmt.Sprintf("lost 0x%X to 0x%X: %s", offset, end, l.Keys())
	if l.Cause != "" {
		text += "; likely cause: " + l.Cause
	}
	return text
}
