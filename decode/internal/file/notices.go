package file

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/words"
)

// mostNoticed is how many errors, and how many faults of its container, a file is told with.
const mostNoticed = 5

// Notices tells of the errors that a check has found, and of the bytes that a
// container does not vouch for. Their source is the file.
func (r *Result) Notices() (notices []document.Notice) {
	tell := func(kind document.NoticeKind, text string) {
		notices = append(notices, document.Notice{Source: r.Path, File: r.Path, Kind: kind, Text: text})
	}
	errors, faults := 0, 0
	for _, f := range r.Findings {
		kind, noticed := noticeKind(f.Rule)
		count := &faults
		if kind == document.Damage {
			count = &errors
		}
		if noticed && *count < mostNoticed {
			*count++
			tell(kind, describe(f))
		}
	}
	switch {
	case r.Missing && r.Errors > errors:
		tell(document.Damage, "it is missing")
	case r.Errors > errors:
		tell(document.Damage, words.Count(r.Errors, "error")+" in all; see 'cifoscope check'")
	}
	if r.Err != nil {
		notices = append(notices, document.Failure(r.Path, r.Err))
	}
	return notices
}

func noticeKind(rule *annotate.Rule) (_ document.NoticeKind, noticed bool) {
	switch {
	case rule.Severity == annotate.Error:
		return document.Damage, true
	case rule == reusedClusters, rule == unreadRecords:
		return document.NotSearched, true
	}
	return document.Doubt, IsContainerRule(rule)
}

func describe(f annotate.Finding) string {
	if f.Rule.Placeless || f.Rule == damagedContainer || f.Rule == unreadRecords { // these have no place
		return fmt.Sprintf("%s: %s [%s]", f.Rule.Severity, f.Message(), f.Rule.ID)
	}
	return fmt.Sprintf("%s at 0x%X: %s [%s]", f.Rule.Severity, f.Offset(), f.Message(), f.Rule.ID)
}
