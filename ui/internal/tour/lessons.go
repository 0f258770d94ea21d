package tour

import (
	"context"
	"errors"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/ui/internal/glossary"
	"cifoscope/ui/internal/screen/documents"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
)

// A lesson is a few sentences about a place in the sample.
type lesson struct {
	title, text string
	try         string
	// file is the file to show, at the place that find returns. Without one, the
	// lesson opens a screen of its own, or else shows documents.
	open      func(sh *shell.Shell, before func())
	file      string
	find      file.Lookup
	documents documents.Request
}

var lessons = []lesson{
	{
		title: "What an index is",
		text: "To find a word without reading every document, a search engine turns them inside out: " +
			"for each word it lists the documents that have it, and where.",
		try:  "→ adds a document to the index; press it three times.",
		open: openInversion,
	},
	{
		title: "Where that lies on disk",
		text: "The lit bits are the line for harbour that you have just made: documents 17 and 27. " +
			glossary.Define("token", "pid", "posting"),
		try:  "w lists all words of this file; type to narrow them.",
		file: sample.DemoIndex, find: titleRecord("harbour"),
	},
	{
		title: "A catalog and its parts",
		text:  glossary.Define("catalog", "component", "master", "shadow", "merge"),
		try:   "S shows what each component holds.",
		open:  func(_ *shell.Shell, before func()) { before() },
	},
	{
		title: "Pages and signatures",
		text: "An index file is a row of 4096-byte pages. Each begins and ends with the same signature; " +
			"the lit one ends page 0, and the next page's follows it. The data runs on around them as one stream of bits.",
		try:  "↑ shows the signature that it must equal.",
		file: sample.DemoIndex, find: field("", "End page signature"),
	},
	{
		title: "Why the bits look reversed",
		text: "The stream is read four bytes at a time, a DWORD, from the top bit of the last of them. " +
			"So this one 20-bit field looks scattered in Hex. Bits shows it both ways; as read, it is in one piece.",
		try:  "b shows the bytes in binary.",
		file: sample.DemoIndex, find: field(sample.DemoTerm, "Link"),
	},
	{
		title: "BitCompress",
		text: "Small numbers take few bits. BitCompress(k) stores k bits and then a flag: 0 ends the number, " +
			"1 adds a further, longer group with a flag of its own. Bits marks value (v) and flag (f).",
		try:  "x flips a bit, in memory only; u undoes it.",
		file: sample.DemoIndex, find: first(sample.DemoTerm, extended),
	},
	{
		title: "Prefix-compressed keys",
		text: "A word's entry is a record, and starts with a key. Keys are sorted, so each stores only how many bytes it " +
			"keeps of the key before, and the new ones. " +
			"A word's key is a zero byte and then big-endian UTF-16. Damage can thus leave later keys in doubt.",
		try:  "↓ steps through the two lengths and the new bytes.",
		file: sample.DemoIndex,
		find: field(sample.DemoTerm, "Key"),
	},
	{
		title: "A posting list",
		text: "After its key, a record lists the word's postings: each a document, with its positions. " +
			"Ids and positions only grow, so each is stored as the gap from the one before, less one.",
		try:  "↓ shows each field worked out; / finds another word.",
		file: sample.DemoIndex, find: field(sample.DemoTerm, "DocIDData"),
	},
	{
		title: "Skips",
		text: "Codes of varying length cannot be jumped over, so a long list carries skips: now and then an entry says " +
			"how many bits ahead a later document starts, and its id. A query leaps over what it does not need.",
		try:  "enter follows the skip; backspace comes back.",
		file: sample.DemoIndex, find: field("the", "DocIDSkipbits"),
	},
	{
		title: "The directory",
		text: "The .dir file names the first key that starts on each page of the index, with its page and bit. " +
			"A search reads the directory and then one page, however large the index is.",
		try:  "enter follows this entry into the index; esc comes back.",
		file: sample.Master + ".dir", find: first("", pointsPastFirstPage),
	},
	{
		title: "Two copies and a checksum",
		text: "Small files are kept twice, as .001 and .002, and each record ends in a checksum. " +
			"One bit of this copy has flipped, so the checksum fails. The other copy still has the true value.",
		try:  "c compares the two copies, field by field.",
		file: sample.DemoFlippedFile, find: firstError,
	},
	{
		title: "A torn page",
		text: "The power failed while this page was written: its two signatures differ. Only the stretch marked as lost is gone, " +
			"and decoding goes on after it. Pages have no checksum, so one flipped bit can pass unseen.",
		try:  "[ goes to the lost stretch; i says what survives.",
		file: sample.DemoTornFile, find: firstError,
	},
	{
		title: "How a query is answered",
		text: "An index holds no text. The directory leads to the posting lists of harbour and of warehouse, and an " +
			"id that is in both is a match. " +
			"For a phrase, the positions must also follow each other.",
		try:       "enter shows this hit in its posting list; n goes to the next.",
		documents: documents.Request{Query: "harbour warehouse", Arrived: (*documents.Screen).Read},
	},
	{
		title: "Why a document counts as deleted",
		text: "No bit says deleted. Each component's document set marks its ids fresh or outdated. An outdated copy is replaced if " +
			"another component has a newer one, and deleted if none has. If a set cannot tell, the state is unknown.",
		try:       "enter shows the bit that marks this one outdated.",
		documents: documents.Request{DeletedOnly: true, Arrived: (*documents.Screen).NextProof},
	},
	{
		title: "Recovering a deleted document",
		text: "Deleting a document only marks its id as outdated. Its words stay in the index, with their positions, until a merge. " +
			"Sorted by position, they give back the text of a note that somebody wanted gone.",
		try:       "→ picks a word; enter shows the bits that prove it.",
		documents: documents.Request{DeletedOnly: true, Arrived: (*documents.Screen).Read},
	},
	{
		title: "FAST Search's files",
		text: "FAST Search keeps each document as XML, called FIXML, with its words and an access list. A user store, like this one, " +
			"says who is in which group; upload files change it, and an aliaser map ties a user's names together.",
		try:  "A, then auditor5 and enter, shows that user's groups and documents.",
		file: "fast/userstore.bin", find: first("", func(n *annotate.Node) bool { return n.Field.Name == "ParentOffset" && n.Value != 0 }),
	},
	{
		title: "Windows 10 and 11 pack by the word",
		text: "Where BitCompress gives each number flags of its own, here a selector byte cuts a 64-bit word into fields. That wastes " +
			"a few bits, and needs no test for each number. " + glossary.Define("generation", "void"),
		try:  "↑ leads to the selector; d lists this generation's documents.",
		open: openDatabase,
	},
}

var errNotInSample = errors.New("the sample no longer has what this lesson shows")

func field(term, name string) file.Lookup {
	return first(term, func(n *annotate.Node) bool { return n.Field.Name == name })
}

// first finds the first node of a kind: in the file or, given a term, from that
// term's first record on.
func first(term string, is func(*annotate.Node) bool) file.Lookup {
	return func(ctx context.Context, f *decode.File) (search.Place, error) {
		from, err := recordOf(ctx, f, term)
		if err != nil {
			return search.Place{}, err
		}
		root := f.Root()
		for visit, err := range root.Walk(ctx) {
			if err != nil {
				return search.Place{}, err
			}
			if visit.Span.Start >= from && is(visit.Node) {
				return search.AtRecord(visit.Span), nil
			}
		}
		return search.Place{}, errNotInSample
	}
}

// titleRecord finds the record of a word in the documents' titles.
func titleRecord(word string) file.Lookup {
	return func(ctx context.Context, f *decode.File) (search.Place, error) {
		for t, err := range f.Terms(ctx, decode.TermFilter{Prefix: word, Whole: true, Pids: []uint32{sample.PidTitle}}) {
			return search.AtRecord(t.Span), err
		}
		return search.Place{}, errNotInSample
	}
}

// recordOf returns where in the stream a term's first record starts.
func recordOf(ctx context.Context, f *decode.File, term string) (int64, error) {
	if term == "" {
		return 0, nil
	}
	for t, err := range f.Terms(ctx, decode.TermFilter{Prefix: term}) {
		return t.Span.Start, err
	}
	return 0, errNotInSample
}

// extended picks a document's gap that needs more than its first group of bits.
func extended(n *annotate.Node) bool {
	if n.Field.Name != "DocIDDelta" || n.Encoding.Flags == nil {
		return false
	}
	flags := n.Encoding.Flags(n)
	return flags&(flags-1) != 0
}

func pointsPastFirstPage(n *annotate.Node) bool {
	return n.Field.Role == annotate.Record && n.Target != nil && n.Target.Bit>>3 >= sample.PageSize
}

func firstError(ctx context.Context, f *decode.File) (search.Place, error) {
	for _, finding := range f.Check(ctx, decode.CheckOptions{}).Findings {
		if finding.Rule.Severity == annotate.Error {
			return search.AtSpan(finding.Span), nil
		}
	}
	return search.Place{}, errNotInSample
}
