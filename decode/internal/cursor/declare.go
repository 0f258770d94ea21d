package cursor

import "cifoscope/annotate"

// Declarations lists the fields and rules of one structure, in the order of
// their declaration. The format reference is made from it.
type Declarations struct {
	Title  string // such as "Content index record"
	Fields []*annotate.Field
	Rules  []*annotate.Rule
}

// Field declares a field.
func (d *Declarations) Field(f annotate.Field) *annotate.Field {
	d.Fields = append(d.Fields, &f)
	return &f
}

// Rule declares a rule.
func (d *Declarations) Rule(r annotate.Rule) *annotate.Rule {
	d.Rules = append(d.Rules, &r)
	return &r
}

// Common declares what any format may use.
var Common = &Declarations{Title: "Any file"}

// The fields and rules of any file.
var (
	File = Common.Field(annotate.Field{Name: "File",
		Meaning: "The whole file. Each of its bits belongs to exactly one leaf below."})
	Range = Common.Field(annotate.Field{Name: "Range", Role: annotate.Fold,
		Meaning: "Part of a long list, decoded when it is unfolded. It is no structure of the file. Items count from zero."})
	NotDecoded = Common.Field(annotate.Field{Name: "Not decoded", Role: annotate.Undecoded,
		Meaning: "Bits that no field explains: the format is unknown here, or the field that they begin is cut short."})
	Padding = Common.Field(annotate.Field{Name: "Cluster padding", Role: annotate.Slack,
		Meaning: "Zeros after the end of the data, up to a whole number of disk clusters. They are no part of the file as it was written."})

	Padded = Common.Rule(annotate.Rule{
		ID:       "file.padded",
		Severity: annotate.Note,
		Quick:    true,
		Meaning: "Some tools copy a file in whole clusters, of 512 bytes or a greater power of two. Zeros count as such " +
			"padding only after the point where the format shows its data to end. The file is read without them.",
		Message: "padded to whole clusters: {detail}",
	})
	Truncated = Common.Rule(annotate.Rule{
		ID:       "file.truncated",
		Severity: annotate.Error,
		Quick:    true,
		Once:     true,
		Meaning: "A file must hold all that its format and its own counts call for. One that ends early was most likely cut " +
			"short by a full disk or a broken copy.",
		Message: "the file is cut short after {stored} bytes",
	})
	Empty = Common.Rule(annotate.Rule{ID: "file.empty", Severity: annotate.Error, Quick: true,
		Meaning: "A file of this format is never empty. Its contents were lost, or never written.",
		Message: "the file is empty"})
)

// Codes declares the parts of the variable-length codes.
var Codes = &Declarations{Title: "Variable-length codes"}

var (
	longLengths = Codes.Field(annotate.Field{Name: "Prefix4, Suffix4", Section: "MS-CIFO 2.2.2.4",
		Meaning: "Eight zeros: one of the two lengths exceeds 15, so both follow as whole bytes.",
		Show:    Always("long form")})
	badCode = Codes.Rule(annotate.Rule{ID: "code.malformed", Severity: annotate.Error, Section: "MS-CIFO 2.2.2.1",
		Meaning: "A BitCompress number stops after at most seven further groups and fits 32 bits. Bits that do not are no such number.",
		Message: "a BitCompress number does not fit 32 bits"})
)

// FlagCut reports that the file ends too early, on its last byte. It works on
// a failed cursor too.
func (c *Cursor) FlagCut(detail string) {
	failed := c.failed
	c.failed = c.err != nil
	size := c.src.Size
	c.Report(annotate.Finding{Rule: Truncated, Span: annotate.Bytes(max(size-1, 0), min(size, 1)), Stored: uint64(size), Detail: detail})
	c.failed = failed
}
