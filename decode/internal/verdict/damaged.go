package verdict

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// A damagedFile is a file that is damaged or missing, as the verdict tells of it.
type damagedFile struct {
	name   string
	part   string // of the catalog, such as "master 00010006"
	rank   int    // lower is told first
	spare  bool   // the catalog does not use the file
	result *file.Result
	errors []annotate.Finding
}

// damageOf gathers a file's errors, and finds the part of the catalog that it belongs to.
func (v *verdict) damageOf(r *file.Result) damagedFile {
	d := damagedFile{name: r.Name, result: r}
	d.errors = slices.DeleteFunc(slices.Clone(r.Findings), func(f annotate.Finding) bool { return f.Rule.Severity != annotate.Error })
	if !v.isCatalog() {
		return d
	}
	d.rank, d.part = len(v.inventory.Components), catalog.PartOf(d.name)
	if id, ok := catalog.ComponentOf(d.name); ok {
		if i := slices.IndexFunc(v.inventory.Components, func(m *catalog.Component) bool { return m.ID == id }); i >= 0 {
			d.rank, d.part = i, v.inventory.Components[i].String()
		}
	}
	d.spare = !r.Missing && !v.inventory.Uses(d.name)
	if d.spare {
		d.rank, d.part = len(v.inventory.Components)+1, ""
	}
	return d
}

// describe says what has happened to a file, and what that costs.
func (v *verdict) describe(d damagedFile) {
	if d.result.Missing {
		v.repeat("%s.%s", d.errors[0].Message(), v.cost(d))
		v.sum(d.name, v.cost(d))
		return
	}
	subject := d.name
	switch _, isComponent := catalog.ComponentOf(d.name); {
	case v.inventory == nil:
		subject = "Cause"
	case d.spare:
		subject += ", which the catalog does not use"
	case isComponent && d.part != "":
		subject += " of " + d.part
	}
	consequences := v.otherCause(d.name, d.errors[0]) + v.survivors(d) + v.cost(d)
	v.repeat("%s: %s.%s", subject, causeOf(d), consequences)
	if v.prospect == nil || !slices.Contains(v.prospect.Restored, d.name) { // else nothing follows from it
		v.sum(d.name, consequences)
	}
}

// otherCause names, after a space, the header that a file is read by, if that has
// passed its own check and may yet be the cause. Headers have no checksum.
func (v *verdict) otherCause(name string, first annotate.Finding) string {
	stem, header := strings.TrimSuffix(name, filepath.Ext(name)), ""
	alike := func(twin damagedFile) bool {
		other, _ := storage.StemOf(twin.name)
		return twin.name != name && strings.EqualFold(other, stem) &&
			twin.errors[0].Rule == first.Rule && twin.errors[0].Offset() == first.Offset()
	}
	switch _, isStorage := storage.StemOf(name); {
	case catalog.HasExt(name, ".wsb") && strings.HasPrefix(first.Rule.ID, "docset."):
		header = stem + ".wid"
	case isStorage && slices.ContainsFunc(v.damaged, alike):
		header = stem + ".000"
	}
	if header == "" || !v.isSound(header) {
		return ""
	}
	return fmt.Sprintf(" It is read by the header in %s, so that may instead be damaged, or from another time.", header)
}

// causeOf words the first errors of a file.
func causeOf(d damagedFile) string {
	const named = 2
	var causes []string
	for _, f := range d.errors[:min(len(d.errors), named)] {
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
	if more := len(d.errors) - len(causes) + d.result.Omitted; more > 0 {
		causes = append(causes, "and "+words.Count(more, "more finding"))
	}
	return strings.Join(causes, "; ")
}

// cost says, after a space, what the loss of a file means, where that is known.
func (v *verdict) cost(d damagedFile) string {
	if !v.isCatalog() || d.spare || !d.result.Missing && d.errors[0].Other != "" {
		return ""
	}
	gone := d.result.Missing || d.errors[0].Rule == cursor.Empty ||
		d.result.Survival != nil && d.result.Survival.Records+d.result.Survival.Partial == 0
	if cost := v.inventory.Cost(d.name, gone, v.isSound); cost != "" {
		return " " + cost
	}
	return ""
}

// isSound reports whether a file is there and has passed its check.
func (v *verdict) isSound(name string) bool {
	return slices.ContainsFunc(v.files, func(r file.Result) bool {
		return r.Err == nil && !r.Missing && r.Errors == 0 && strings.EqualFold(r.Name, name)
	})
}

// survivors says, after a space, what is left of an index.
func (v *verdict) survivors(d damagedFile) string {
	s := d.result.Survival
	if s == nil || d.result.Ignored != "" {
		return ""
	}
	read, doubt := s.Records+s.Partial, ""
	if s.Partial > 0 {
		doubt = fmt.Sprintf(", %s of them only in part or in doubt", words.Number(s.Partial))
	}
	share, told := s.Share()
	switch {
	case read == 0:
		return " None of its records can be read."
	case s.IsMixed():
		return strings.TrimRight(fmt.Sprintf(" %s can be read%s; %s may belong elsewhere, so the share that survives cannot be told. %s",
			words.Count(read, "record"), doubt, words.Number(s.Foreign), keysLost(s)), " ")
	case s.Gaps == 0:
		return fmt.Sprintf(" All of its %s can be read%s.", words.Count(read, "record"), doubt)
	case !s.LosesRecords():
		return fmt.Sprintf(" Most likely no record is lost whole: %s can be read%s. %s", words.Count(read, "record"), doubt, keysLost(s))
	case !told:
		return fmt.Sprintf(" %s can be read%s; how many are lost, and so the share that survives, cannot be told. %s",
			words.Count(read, "record"), doubt, keysLost(s))
	}
	return fmt.Sprintf(" About %.1f%% of its records survive: %s can be read%s, and by %s about %s %s lost. %s",
		min(100*share, 99.9), words.Number(read), doubt, s.Basis, words.Number(s.Lost), words.IsOrAre(int(min(s.Lost, 2))), keysLost(s))
}

func keysLost(s *format.Survival) string {
	if s.Gaps == 0 {
		return ""
	}
	var ranges []string
	for _, loss := range s.Losses[:min(len(s.Losses), words.MostListed)] {
		ranges = append(ranges, loss.Keys())
	}
	if more := s.Gaps - int64(len(ranges)); more > 0 {
		ranges = append(ranges, "and "+words.Count(more, "more range"))
	}
	return "Keys lost: " + strings.Join(ranges, "; ") + "."
}
