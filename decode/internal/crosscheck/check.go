package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// Rules of single files that a rule between files replaces or gives way to.
const (
	misnamedRule     = "file.misnamed"
	contradictedRule = "index.parameters-contradicted"
	userHeadersRule  = "storage.user-headers-differ"
	olderRule        = "storage.older-version"
	docRangeRule     = "record.docid-range"
)

// A Check applies the rules between the files of a catalog. Check each file in
// the order of Order, an index through Verifier, and tell Done; then call Finish.
// Findings name files without their folder.
type Check struct {
	*catalog.Inventory
	ctx   context.Context
	quick bool
	// overridden says that indexes are read with the user's parameters, not the table's.
	overridden bool

	outcomes map[string]outcome
	watches  map[string]*watch
	logs     map[string]*cursor.Log
	// contradicted holds the components whose table record has been reported.
	contradicted map[uint32]bool
	// disputed holds those whose bitmap does not fit their index.
	disputed map[uint32]bool
	// notInSet holds, by component, each index's first document that the set lacks.
	notInSet map[uint32][]annotate.Finding
	// lastDocs holds the highest id of each sound index.
	lastDocs map[string]uint32
	// differences are between two copies, and say less than a finding on one of them.
	differences []annotate.Finding
	errs        map[string]error
}

// An outcome is what a file's own check has found.
type outcome struct {
	findings []annotate.Finding
	sound    bool // it was read to its end, is what its name says, has no error, and is vouched for
}

func (o outcome) has(rule string) bool {
	return slices.ContainsFunc(o.findings, func(f annotate.Finding) bool { return f.Rule.ID == rule })
}

// newCheck starts a check. A quick one keeps to the rules that are marked Quick.
func newCheck(ctx context.Context, inventory *catalog.Inventory, quick bool) *Check {
	return &Check{Inventory: inventory, ctx: annotate.WithProgress(ctx, nil), quick: quick, outcomes: map[string]outcome{},
		watches: map[string]*watch{}, logs: map[string]*cursor.Log{}, contradicted: map[uint32]bool{}, disputed: map[uint32]bool{},
		notInSet: map[uint32][]annotate.Finding{}, lastDocs: map[string]uint32{}, errs: map[string]error{}}
}

// Order returns the folder's files with the indexes last, since each is compared
// only with companions that have been found sound.
func (k *Check) Order() []string {
	var first, last []string
	for _, name := range k.Folder.Names() {
		if k.watched(name) != nil {
			last = append(last, name)
		} else {
			first = append(first, name)
		}
	}
	return append(first, last...)
}

// watched returns the component of an index that the rules apply to, or nil.
func (k *Check) watched(name string) *catalog.Component {
	id, ok := catalog.ComponentOf(name)
	if ok && k.Server && k.Format(k.ctx, name) == index.Older && catalog.HasExt(name, ".ci") && k.Spelled(name) == name {
		return k.Component(id)
	}
	isContent := catalog.HasExt(name, ".ci") && k.Format(k.ctx, name) == index.Content
	isScope := (catalog.HasExt(name, ".bsi") || catalog.HasExt(name, ".csi")) && k.Format(k.ctx, name) == index.Scope
	if !ok || !isContent && !isScope || !k.Specified || k.Folder.IsDeleted() || k.Spelled(name) != name || k.Ignores(name) != "" {
		return nil
	}
	return k.Component(id)
}

// Verifier returns what checks an opened file, if that is an index. It reads
// companions through the file's own folder.
func (k *Check) Verifier(in *format.Input, d *format.Decoder) format.Verifier {
	k.overridden = in.Version != 0 || in.DocIDMax != 0
	file, isIndex := d.Index.(*index.File)
	if m := k.watched(in.Name); isIndex && m != nil && !k.quick {
		k.watches[in.Name] = k.watch(m, in, file)
		return k.watches[in.Name].check
	}
	verifier, _ := d.Index.(format.Verifier)
	return verifier
}

// Claims reports whether a finding of a file's check is for the catalog to judge,
// and is not to be shown as it is.
func (k *Check) Claims(name string, f annotate.Finding) bool {
	switch f.Rule.ID {
	case misnamedRule:
		return k.ReliesOnFormatOf(name)
	case userHeadersRule:
		return true
	case olderRule:
		return k.Members[name] && catalog.HasExt(name, ".000")
	case contradictedRule:
		m := k.watched(name)
		return m != nil && !k.overridden && m.Role != catalog.Unlisted && !k.Server
	}
	return f.Rule == unsure || slices.Contains(Declarations.Rules, f.Rule)
}

// Done takes all that a file's check has found, and whether it came to an end.
func (k *Check) Done(name string, findings []annotate.Finding, finished bool) {
	o := outcome{sound: finished && k.Ignores(name) == ""}
	var claimed []annotate.Finding
	for _, f := range findings {
		if k.Claims(name, f) {
			claimed = append(claimed, f)
		} else {
			o.findings = append(o.findings, f)
			o.sound = o.sound && f.Rule.Severity < annotate.Error && f.Rule.ID != misnamedRule
		}
	}
	claimed = slices.DeleteFunc(claimed, func(f annotate.Finding) bool {
		switch f.Rule.ID {
		case misnamedRule, olderRule:
			o.sound = false
			k.add(catalog.At(name, f.Span).Finding(wrongFormat, k.Head(), f.Message()))
		case userHeadersRule:
			f.File = name
			k.differences = append(k.differences, f)
		case contradictedRule:
			k.flagContradiction(name, f.Detail)
		default:
			return f.Rule == unsure
		}
		return true
	})
	k.outcomes[name] = o
	if w := k.watches[name]; w != nil && finished {
		w.settle(o, claimed)
	}
	delete(k.watches, name)
}

func (k *Check) flagContradiction(name, detail string) {
	if m := k.watched(name); !k.contradicted[m.ID] {
		k.contradicted[m.ID] = true
		// Whether there should be a .cix file depends on the version.
		cix := k.Spelled(m.Name() + ".cix")
		k.Found = slices.DeleteFunc(k.Found, func(f annotate.Finding) bool { return f.Rule != catalog.MissingFile && f.File == cix })
		k.add(k.parametersOf(m).Finding(tableContradicted, name, fmt.Sprintf("%s does not fit its parameters: %s", name, detail)))
	}
}

// parametersOf returns where a component's version and DocIDMax are stated.
func (k *Check) parametersOf(m *catalog.Component) catalog.Location {
	if m.Source != m.Record.File {
		return k.Start(m.Source)
	}
	return catalog.LocationOf(m.Record)
}

// Finish applies the remaining rules. It returns the findings by the file that
// holds their span, and by file what has kept a rule from being applied.
func (k *Check) Finish() (map[string]*cursor.Log, map[string]error) {
	for _, f := range k.Found {
		k.add(f)
	}
	if k.Specified && !k.quick && !k.Folder.IsDeleted() {
		k.checkSets()
		k.compareLastDocuments()
		k.checkMerges()
		k.compareCopies(copiesDiffer)
	}
	if k.Server && !k.quick {
		k.compareCopies(serverCopiesDiffer)
	}
	for _, f := range slices.DeleteFunc(k.differences, func(f annotate.Finding) bool { return k.blamed(f.File) || k.blamed(f.Other) }) {
		k.add(f)
	}
	return k.logs, k.errs
}

// blamed reports whether some bytes of a file disagree with another file.
func (k *Check) blamed(name string) bool {
	return k.logs[name] != nil && slices.ContainsFunc(k.logs[name].Findings, func(f annotate.Finding) bool {
		return f.Rule != catalog.Unreferenced
	})
}

func (k *Check) add(f annotate.Finding) {
	if k.quick && !f.Rule.Quick {
		return
	}
	if k.logs[f.File] == nil {
		k.logs[f.File] = new(cursor.Log)
	}
	k.logs[f.File].Add(f)
}

// fail keeps the first error in reading a file, and reports whether there is one.
func (k *Check) fail(name string, err error) bool {
	if err != nil {
		k.errs[name] = cmp.Or(k.errs[name], err)
	}
	return err != nil
}

// sound reports whether all of some files are there and have passed their checks.
func (k *Check) sound(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !k.outcomes[k.Spelled(name)].sound })
}
