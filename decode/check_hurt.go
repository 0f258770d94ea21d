package decode

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A hurt is a file that is damaged or missing, as the verdict tells of it.
type hurt struct {
	name   string
	part   string // of the catalog, such as "master 00010006"
	rank   int    // lower is told first
	spare  bool   // the catalog does not use the file
	result *Result
	errors []annotate.Finding
}

// hurtOf gathers a file's errors, and finds the part of the catalog that it belongs to.
func (v *verdict) hurtOf(r *Result) hurt {
	h := hurt{name: filepath.Base(r.Path), result: r}
	h.errors = slices.DeleteFunc(slices.Clone(r.Findings), func(f annotate.Finding) bool { return f.Rule.Severity != annotate.Error })
	if !v.isCatalog() {
		return h
	}
	h.rank, h.part = len(v.survey.Components), catalog.PartOf(h.name)
	if id, ok := catalog.ComponentOf(h.name); ok {
		if i := slices.IndexFunc(v.survey.Components, func(m *catalog.Component) bool { return m.ID == id }); i >= 0 {
			h.rank, h.part = i, v.survey.Components[i].String()
		}
	}
	if h.spare = !r.Missing && !v.survey.Uses(h.name); h.spare {
		h.rank, h.part = len(v.survey.Components)+1, ""
	}
	return h
}

// describe says what has happened to a file, and what that costs.
func (v *verdict) describe(h hurt) {
	if h.result.Missing {
		v.say("%s.%s", h.errors[0].Message(), v.cost(h))
		return
	}
	subject := h.name
	switch _, isComponent := catalog.ComponentOf(h.name); {
	case v.Catalog == nil:
		subject = "Cause"
	case h.spare:
		subject += ", which the catalog does not use"
	case isComponent && h.part != "":
		subject += " of " + h.part
	}
	v.say("%s: %s.%s%s", subject, causeOf(h), v.survivors(h), v.cost(h))
}

// causeOf words the first errors of a file.
func causeOf(h hurt) string {
	const named = 2
	var causes []string
	for _, f := range h.errors[:min(len(h.errors), named)] {
		cause := f.Message()
		switch {
		case strings.HasPrefix(f.Rule.ID, "page."):
			cause = f.Detail
		case f.Rule == storage.BadChecksum:
			cause = "a record fails its checksum; " + f.Detail
		case !f.Rule.Quick && f.Other == "":
			cause += fmt.Sprintf(", at 0x%X", f.Offset())
		}
		causes = append(causes, cause)
	}
	if more := len(h.errors) - len(causes) + h.result.Omitted; more > 0 {
		causes = append(causes, "and "+words.Count(more, "more finding"))
	}
	return strings.Join(causes, "; ")
}

// cost says, after a space, what the loss of a file means, where that is known.
func (v *verdict) cost(h hurt) string {
	if !v.isCatalog() || h.spare || !h.result.Missing && h.errors[0].Other != "" {
		return ""
	}
	gone := h.result.Missing || h.errors[0].Rule == cursor.Empty || h.result.Survival != nil && h.result.Survival.Records+h.result.Survival.Partial == 0
	if cost := v.survey.Cost(h.name, gone, v.isSound); cost != "" {
		return " " + cost
	}
	return ""
}

// isSound reports whether a file is there and has passed its check.
func (v *verdict) isSound(name string) bool {
	return slices.ContainsFunc(v.Files, func(r Result) bool {
		return r.Err == nil && !r.Missing && r.Errors == 0 && strings.EqualFold(filepath.Base(r.Path), name)
	})
}

// survivors says, after a space, what is left of an index.
func (v *verdict) survivors(h hurt) string {
	s := h.result.Survival
	if s == nil {
		return ""
	}
	read, doubt := s.Records+s.Partial, ""
	if s.Partial > 0 {
		doubt = fmt.Sprintf(", %s of them only in part or in doubt", words.Number(s.Partial))
	}
	switch {
	case read == 0:
		return " None of its records can be read."
	case s.Gaps == 0:
		return fmt.Sprintf(" All of its %s can be read%s.", words.Count(read, "record"), doubt)
	case s.Lost == 0 && s.Losses[len(s.Losses)-1].Before != "":
		return fmt.Sprintf(" Most likely no record is lost whole: %s can be read%s. %s", words.Count(read, "record"), doubt, keysLost(s))
	case s.Lost == 0:
		return fmt.Sprintf(" %s can be read%s; how many are lost cannot be told. %s", words.Count(read, "record"), doubt, keysLost(s))
	}
	basis := "the size of what is gone"
	if v.survey != nil && v.survey.Records(h.name) > read {
		basis = "the index table's count"
	}
	return fmt.Sprintf(" About %.1f%% of its records survive: %s can be read%s, and by %s about %s %s lost. %s",
		min(100*s.Share(), 99.9), words.Number(read), doubt, basis, words.Number(s.Lost), words.IsOrAre(int(min(s.Lost, 2))), keysLost(s))
}

func keysLost(s *Survival) string {
	var ranges []string
	for _, loss := range s.Losses[:min(len(s.Losses), mostNamed)] {
		ranges = append(ranges, loss.Keys())
	}
	if more := s.Gaps - int64(len(ranges)); more > 0 {
		ranges = append(ranges, "and "+words.Count(more, "more range"))
	}
	return "Keys lost: " + strings.Join(ranges, "; ") + "."
}
