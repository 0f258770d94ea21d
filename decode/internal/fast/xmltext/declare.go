package xmltext

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/gzipped"
)

const (
	maxDepth = 64
	maxAttrs = 256
	maxToken = 1 << 20 // code units
)

// About says how XML files are read, for the description of a format.
const About = "It may be gzipped, and in UTF-8, UTF-16, UTF-32 or a declared code page. No DTD is fetched and no " +
	"declared entity is expanded. " +
	"Limits: elements nest 64 deep and have up to 256 attributes; a tag, comment or DOCTYPE has up to 1,048,576 bytes " +
	"(code units in UTF-16 and UTF-32); text may be of any length; of an attribute's value the first 1024 characters are shown. " +
	gzipped.Limits

// Declares returns a format's own declarations, and those of any XML file.
func Declares(own *cursor.Declarations) []*cursor.Declarations {
	return []*cursor.Declarations{own, syntax, gzipped.Declarations}
}

var syntax = &cursor.Declarations{Title: "XML"}

var (
	byteOrderMark = syntax.Field(annotate.Field{Name: "Byte order mark", Section: "XML 1.0 4.3.3",
		Meaning: "The character U+FEFF at the start. Its bytes show the encoding, and outrank the declaration."})
	declaration = syntax.Field(annotate.Field{Name: "XML declaration", Section: "XML 1.0 2.8",
		Meaning: "Gives the version of XML and may name the encoding, which is otherwise UTF-8."})
	doctype = syntax.Field(annotate.Field{Name: "DOCTYPE", Section: "XML 1.0 2.8",
		Meaning: "Names or holds a DTD. It is shown only: nothing is fetched, and its entities and defaults are not applied."})
	comment = syntax.Field(annotate.Field{Name: "Comment", Section: "XML 1.0 2.5",
		Meaning: "A remark for people, which programs ignore."})
	instruction = syntax.Field(annotate.Field{Name: "Processing instruction", Section: "XML 1.0 2.6",
		Meaning: "A message to some other program. It is no part of the data."})
	startTag = syntax.Field(annotate.Field{Name: "Start tag", Section: "XML 1.0 3.1",
		Meaning: "Opens an element, names it and gives its attributes. White space after a tag is counted with it."})
	tagName = syntax.Field(annotate.Field{Name: "Tag name", Section: "XML 1.0 3.1",
		Meaning: "Begins a start tag that has attributes, and says which element this is."})
	tagClose = syntax.Field(annotate.Field{Name: "Tag close", Section: "XML 1.0 3.1",
		Meaning: "Ends a start tag after its attributes. With a slash it ends the element too."})
	endTag = syntax.Field(annotate.Field{Name: "End tag", Section: "XML 1.0 3.1",
		Meaning: "Closes the element that was opened last, and repeats its name."})
	cdataMark = syntax.Field(annotate.Field{Name: "CDATA mark", Section: "XML 1.0 2.7",
		Meaning: "Starts or ends a stretch of text in which < and & are ordinary characters."})
	plainText = syntax.Field(annotate.Field{Name: "Text", Section: "XML 1.0 2.4",
		Meaning: "Character data, shown with its references resolved and its white space evened. A long text is shown in parts."})
	whiteSpace = syntax.Field(annotate.Field{Name: "White space", Section: "XML 1.0 2.10", Role: annotate.Padding, Show: cursor.Length,
		Meaning: "Spaces, tabs and line ends that only lay the file out."})
	otherElement = syntax.Field(annotate.Field{Name: "Other element", Section: "XML 1.0 3",
		Meaning: "An element that the format does not have. Only its syntax is checked."})
	otherAttr = syntax.Field(annotate.Field{Name: "Other attribute", Section: "XML 1.0 3.1",
		Meaning: "An attribute that the format does not give this element."})
	lost = syntax.Field(annotate.Field{Name: "Unreadable XML", Section: "XML 1.0 2.1", Role: annotate.Lost,
		Meaning: "From a fault in the structure up to the next child of the root element, where decoding goes on, or to the end of the file."})
)

var (
	malformed = syntax.Rule(annotate.Rule{
		ID:       "xml.malformed",
		Severity: annotate.Error,
		Section:  "XML 1.0 2.1",
		Meaning: "The file must be well-formed XML: whole tags that pair up, quoted attributes, valid references. A " +
			"conforming reader refuses the file at this place.",
		Message: "{detail}",
	})
	badCharacter = syntax.Rule(annotate.Rule{
		ID:       "xml.invalid-character",
		Severity: annotate.Error,
		Once:     true,
		Section:  "XML 1.0 2.2",
		Meaning: "All bytes must be characters of the file's encoding, and none a control character. Otherwise the file is " +
			"damaged, or in a code page that it does not declare. No code page is guessed: such bytes are shown as U+FFFD.",
		Message: "{detail}",
	})
	surrogateReference = syntax.Rule(annotate.Rule{
		ID:       "xml.surrogate-reference",
		Severity: annotate.Error,
		Once:     true,
		Section:  "XML 1.0 4.1",
		Meaning: "A reference must name a character, and the surrogates U+D800 to U+DFFF are none. Some writers refer to the " +
			"two halves of a character of UTF-16; a conforming reader refuses that. A pair is shown as its character, and a half alone as U+FFFD.",
		Message: "{detail}",
	})
	noSignature = syntax.Rule(annotate.Rule{
		ID:       "xml.no-signature",
		Severity: annotate.Error,
		Quick:    true,
		Section:  "XML 1.0 2.1, RFC 1952 2.3",
		Meaning: "The file starts with markup, or with a gzip header. If it does neither and nothing in it inflates, its " +
			"start is overwritten, or it is another kind of file.",
		Message: "the file starts neither like XML nor with a gzip header",
	})
	doubtfulCDATA = syntax.Rule(annotate.Rule{
		ID:       "xml.cdata-doubtful",
		Severity: annotate.Warning,
		Section:  "XML 1.0 2.7",
		Meaning: "A CDATA section that has lost its ]]> runs on to the end of the next one. If both stand in elements of one " +
			"name the file is still well-formed, and cannot be told from one whose text quotes such markup. It is read as XML " +
			"demands, unless the remains of a ]]> stand before that end tag.",
		Message: "{detail}; if it has lost its ]]>, the elements up to there are shown as its text",
	})
	doubleEncoded = syntax.Rule(annotate.Rule{
		ID:       "xml.double-encoded",
		Severity: annotate.Warning,
		Section:  "XML 1.0 4.3.3",
		Meaning: "A program that reads UTF-8 as Windows-1252 and saves it again turns each character outside ASCII into two " +
			"to four others. The first 64 KiB are judged. Where FIXML's phrase breaks prove it, the text is shown as it was before.",
		Message: "UTF-8 seems to have been read as Windows-1252 and saved again: {detail}",
	})
	unknownEncoding = syntax.Rule(annotate.Rule{
		ID:       "xml.encoding-unknown",
		Severity: annotate.Error,
		Section:  "XML 1.0 4.3.3",
		Meaning: "The declared encoding must be a known one that keeps the ASCII bytes of markup. Otherwise the file is read " +
			"as UTF-8, and its other characters may be wrong.",
		Message: "the declared encoding {detail} is unknown or not supported; the file is read as UTF-8",
	})
	wrongEncoding = syntax.Rule(annotate.Rule{
		ID:       "xml.encoding-mismatch",
		Severity: annotate.Warning,
		Section:  "XML 1.0 4.3.3",
		Meaning: "The declared encoding should be the one that the first bytes show. Editors and shells often convert a file " +
			"and leave its declaration. The bytes are believed.",
		Message: "{detail}",
	})
	notUTF8 = syntax.Rule(annotate.Rule{
		ID:       "xml.not-utf8",
		Severity: annotate.Warning,
		Section:  "MS-FSSADFF 2.1, 2.3",
		Meaning: "Upload files and aliaser maps are specified as UTF-8. One in another encoding is read in full here, " +
			"but the server may refuse it.",
		Message: "the file is in {detail}, but its specification demands UTF-8",
	})
	unexpanded = syntax.Rule(annotate.Rule{ID: "xml.entity-not-expanded", Severity: annotate.Warning, Once: true, Section: "XML 1.0 4.1",
		Meaning: "The file refers to an entity that its DTD may declare. DTDs are never read, so the reference is shown as it stands.",
		Message: "{detail}"})
	pastLimit = syntax.Rule(annotate.Rule{
		ID:       "xml.limit-exceeded",
		Severity: annotate.Error,
		Section:  "XML 1.0 2.1",
		Meaning: "Elements may nest 64 deep and have 256 attributes, and a tag, comment or DOCTYPE may have 1,048,576 code " +
			"units. No real file comes near; one that passes a limit is damaged or hostile. Past the limit of depth the rest of " +
			"the file is not read; past that of length, decoding goes on at the next child of the root element.",
		Message: "{detail}",
	})
	severalRoots = syntax.Rule(annotate.Rule{
		ID:       "xml.several-roots",
		Severity: annotate.Warning,
		Once:     true,
		Section:  "XML 1.0 2.1",
		Meaning: "An XML file has one root element. With more, it is several files joined. All are read here, but " +
			"other readers stop at the second.",
		Message: "a further root element follows the first, as when files are joined",
	})

	unexpectedElement = syntax.Rule(annotate.Rule{
		ID:       "schema.unexpected-element",
		Severity: annotate.Error,
		Section:  schemas,
		Meaning: "An element may hold only the children that the schema lists, in its order and as often as it allows. The " +
			"first breach in each element is reported.",
		Message: "{detail}",
	})
	missingElement = syntax.Rule(annotate.Rule{ID: "schema.missing-element", Severity: annotate.Error, Section: schemas,
		Meaning: "An element must hold each child that the schema requires.",
		Message: "{detail}"})
	unexpectedAttr = syntax.Rule(annotate.Rule{ID: "schema.unexpected-attribute", Severity: annotate.Error, Section: schemas,
		Meaning: "An element may have only the attributes that the schema lists, beside namespace declarations and schema hints.",
		Message: "{detail}"})
	missingAttr = syntax.Rule(annotate.Rule{ID: "schema.missing-attribute", Severity: annotate.Error, Section: schemas,
		Meaning: "An element must have each attribute that the schema requires.",
		Message: "{detail}"})
	invalidValue = syntax.Rule(annotate.Rule{ID: "schema.invalid-value", Severity: annotate.Error, Section: schemas,
		Meaning: "The value of an attribute must be of the type, and in the range, that the schema gives.",
		Message: "{detail}"})
	unexpectedText = syntax.Rule(annotate.Rule{ID: "schema.unexpected-text", Severity: annotate.Error, Section: schemas,
		Meaning: "Nothing but white space may stand between the children of an element that holds no text.",
		Erratum: "The FIXML schema allows no text in sField and no white space in rank. Microsoft's example has both, so both are accepted.",
		Message: "{detail}"})
)

const schemas = "MS-FSFIXML 5, MS-FSSADFF 5"
