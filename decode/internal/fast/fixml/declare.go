package fixml

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

var declared = &cursor.Declarations{Title: "FIXML document"}

var (
	collectionField = declared.Field(annotate.Field{Name: "fixmlDocumentCollection", Section: "MS-FSFIXML 2.3.1",
		Meaning: "The root of a file that holds many documents, as FAST stores them on disk.",
		Erratum: "The specification has no such element, so any attributes are accepted on it."})
	documentField = declared.Field(annotate.Field{Name: "document", Section: "MS-FSFIXML 2.5.1", Role: annotate.Record,
		Meaning: "One item to index: its catalogs, a rank, its attribute vectors and its summary, in that order."})
	langField = declared.Field(annotate.Field{Name: "lang", Section: "MS-FSFIXML 2.5.1",
		Meaning: "The item's language, as an ISO 639 code."})
	catalogField = declared.Field(annotate.Field{
		Name:    "catalog",
		Section: "MS-FSFIXML 2.5.2",
		Meaning: "What goes into one part of the index: bcat… a full-text field, bt1 the text properties, bi1 the numeric " +
			"ones, meta the item's identity, anchortext the words of links to it, assocqueries the queries that led to it.",
		Erratum: "The schema demands a context in every catalog; the prose lets anchortext and assocqueries be empty, which is accepted.",
	})
	nameField = declared.Field(annotate.Field{
		Name:    "name",
		Section: "MS-FSFIXML 2.5.2, 2.5.3, 2.5.7, 2.5.8",
		Meaning: "The name in the index schema. Most are a managed property after a prefix: bcon searched, bconf1 to bconf8 a " +
			"level of importance, batv sorted by, bavn refined by, bsum shown, bsrc shown with hits highlighted.",
	})
	contextField = declared.Field(annotate.Field{
		Name:    "context",
		Section: "MS-FSFIXML 2.5.3",
		Meaning: "The searchable content of one property.",
		Erratum: "The prose names two contexts anchortext and assocqueries; the example has canchortext and " +
			"cassocqueries. Both forms are accepted.",
	})
	numOccsField = declared.Field(annotate.Field{Name: "numOccs", Section: "MS-FSFIXML 2.5.3",
		Meaning: "The content ranks as if it stood here this many times."})
	tokenizeField = declared.Field(annotate.Field{
		Name:    "xml:lang",
		Section: "MS-FSFIXML 2.5.3",
		Meaning: "No language, but what the indexer does with the text: space splits it into words, substring into n-grams, " +
			"complete takes each phrase as one word.",
		Erratum: "The schema leaves this attribute out. The prose says of its absence both that the text is already " +
			"tokenized and that it equals space.",
	})
	phraseField = declared.Field(annotate.Field{Name: "Phrase", Section: "MS-FSFIXML 2.5.3.1.2",
		Meaning: "Words in a row, up to a phrase break or to markup."})
	valueField = declared.Field(annotate.Field{Name: "Value", Section: "MS-FSFIXML 2.5.2.1.2",
		Meaning: "A number or a datetime in UTC, written as text. It is indexed as a value, so that queries can ask for a range."})
	breakField = declared.Field(annotate.Field{Name: "Phrase break", Section: "MS-FSFIXML 2.5.3.1.2",
		Meaning: "The character ǂ, U+01C2. A phrase query does not match across it."})
	stemsField = declared.Field(annotate.Field{Name: "a", Section: "MS-FSFIXML 2.5.3.1.3",
		Meaning: "One word of the text with its stems. All of them are indexed at the same position."})
	originalField = declared.Field(annotate.Field{Name: "Original", Section: "MS-FSFIXML 2.5.3.1.3",
		Meaning: "The word as the item has it, marked by the suffix T."})
	stemField = declared.Field(annotate.Field{Name: "Stem", Section: "MS-FSFIXML 2.5.3.1.3",
		Meaning: "The base form of the word or another of its forms, marked by the suffix L."})
	wordRestField = declared.Field(annotate.Field{Name: "Rest of word", Section: "XML 1.0 2.7",
		Meaning: "More of the word before it, which is shown whole there. A CDATA mark or a comment does not end a word."})
	everyoneField = declared.Field(annotate.Field{Name: "Everyone", Section: "MS-FSFIXML 2.5.1.1.2",
		Meaning: "The reserved word all in an access list: the item has no restrictions."})
	allowField = declared.Field(annotate.Field{Name: "Allow", Section: "MS-FSFIXML 2.5.1.1.2",
		Meaning: "An entry of the access list that starts with win: this encoded user or group may see the item.",
		Erratum: prefixesErratum})
	denyField = declared.Field(annotate.Field{Name: "Deny", Section: "MS-FSFIXML 2.5.1.1.2",
		Meaning: "An entry of the access list that starts with 9win: this encoded user or group may not see the item.",
		Erratum: prefixesErratum})
	accessField = declared.Field(annotate.Field{Name: "Access entry", Section: "MS-FSFIXML 2.5.1.1.2",
		Meaning: "An entry of the access list from another user store than Windows. Whether it allows or denies is not decoded."})
	sepField = declared.Field(annotate.Field{Name: "sep", Section: "MS-FSFIXML 2.5.4",
		Meaning: "A gap in the positions, so that words of two properties never count as near each other."})
	numField = declared.Field(annotate.Field{Name: "num", Section: "MS-FSFIXML 2.5.4",
		Meaning: "The number of positions to leave empty; 1 if it is not given."})
	rankField = declared.Field(annotate.Field{Name: "rank", Section: "MS-FSFIXML 2.5.5",
		Meaning: "A placeholder that must be there and carries nothing."})
	rFieldField = declared.Field(annotate.Field{Name: "rField", Section: "MS-FSFIXML 2.5.5",
		Meaning: "A named value in the rank of a document.",
		Erratum: "The specification has no such element. FAST's own Perl writer does, so it marks another dialect."})
	classField = declared.Field(annotate.Field{Name: "class", Section: "MS-FSFIXML 2.5.5, 2.5.6",
		Meaning: "A fixed word: dummy on a rank, content on a summary."})
	summaryField = declared.Field(annotate.Field{Name: "summary", Section: "MS-FSFIXML 2.5.6",
		Meaning: "What is stored of the item to be shown in results."})
	sFieldField = declared.Field(annotate.Field{Name: "sField", Section: "MS-FSFIXML 2.5.7",
		Meaning: "One stored property, as results show it.",
		Erratum: "The schema allows no text here, but every field of the example has it."})
	attrVecField = declared.Field(annotate.Field{Name: "attrVec", Section: "MS-FSFIXML 2.5.8",
		Meaning: "An attribute vector: the values of one property that results are sorted (batv…) or refined (bavn…) by."})
	avFieldField = declared.Field(annotate.Field{Name: "avField", Section: "MS-FSFIXML 2.5.8",
		Meaning: "One value of an attribute vector. It is empty if the item has none."})
)

const prefixesErratum = "The prefixes are known from Microsoft's support scripts, not from this specification."

var (
	notDocument = declared.Rule(annotate.Rule{ID: "fixml.not-a-document", Severity: annotate.Warning, Once: true, Section: "MS-FSFIXML 2.3.1",
		Meaning: "A collection is known to hold documents only. No specification describes it, so anything else is not called damage.",
		Message: "the collection holds an element that is no document"})
	otherDialect = declared.Rule(annotate.Rule{
		ID:       "fixml.other-dialect",
		Severity: annotate.Warning,
		Once:     true,
		Section:  "MS-FSFIXML 2.5",
		Meaning: "Other writers of FAST's put rField elements in the rank, and let the installation name the catalogs and " +
			"classes. A document with an rField, or with a class of its own and without most of the required catalogs, is taken " +
			"for theirs. No specification describes it, so only its XML is checked.",
		Message: "this is another dialect of FIXML than that of MS-FSFIXML, so only its XML is checked: {detail}",
	})
	repeatedIdentity = declared.Rule(annotate.Rule{
		ID:       "fixml.identity-repeated",
		Severity: annotate.Warning,
		Section:  "MS-FSFIXML 2.5.2.1.3",
		Meaning: "A document has one catalog meta, with one collection and one contentid. Which of several the indexer takes " +
			"is not known; the first is the document's title here.",
		Message: "{detail}; the first is shown in the document's title",
	})
	missingCatalog = declared.Rule(annotate.Rule{ID: "fixml.missing-catalog", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.2.1",
		Meaning: "Every document has the catalogs bt1, bi1, meta, anchortext and assocqueries.",
		Message: "the document has no catalog {detail}"})
	missingContext = declared.Rule(annotate.Rule{
		ID:       "fixml.missing-context",
		Severity: annotate.Error,
		Section:  "MS-FSFIXML 2.5.2, 2.5.2.1.3",
		Meaning: "A catalog has at least one context, unless it is anchortext or assocqueries and bt1 shows that the item " +
			"has none of these. The catalog meta has collection and contentid, and neither is empty.",
		Message: "{detail}",
	})
	contextName = declared.Rule(annotate.Rule{
		ID:       "fixml.context-name",
		Severity: annotate.Warning,
		Section:  "MS-FSFIXML 2.5.2.1.3-6",
		Meaning: "Some catalogs have fixed names for their contexts: bconf1 to bconf8 in a full-text catalog, collection and " +
			"contentid in meta, and the catalog's own name in anchortext and assocqueries.",
		Message: "{detail}",
	})
	tokenization = declared.Rule(annotate.Rule{ID: "fixml.unknown-tokenization", Severity: annotate.Warning, Section: "MS-FSFIXML 2.5.3",
		Meaning: "The xml:lang of a context is one of space, substring and complete.",
		Message: "xml:lang is {detail}, not space, substring or complete"})
	notComplete = declared.Rule(annotate.Rule{ID: "fixml.not-complete", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.2.1.4-5",
		Meaning: "Anchor texts and queries are each indexed as one word, so their contexts have xml:lang=\"complete\".",
		Message: "a context of the catalog {detail} lacks xml:lang=\"complete\""})
	spaceInComplete = declared.Rule(annotate.Rule{ID: "fixml.space-in-complete", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.2.1.4-5",
		Meaning: "Inside an anchor text or a query, white space is written as º, U+00BA, so that the whole stays one word.",
		Message: "{detail} has white space where U+00BA belongs"})
	stemmedURL = declared.Rule(annotate.Rule{
		ID:       "fixml.url-tokenized",
		Severity: annotate.Warning,
		Section:  "MS-FSFIXML 2.5.3.1.1",
		Meaning: "The properties url and urls reach the indexer as they are, and it splits them into words. Stems in one " +
			"show that it was tokenized before.",
		Message: "the context {detail} holds stems, but a URL is not tokenized",
	})
	stemSuffix = declared.Rule(annotate.Rule{ID: "fixml.stem-suffix", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.3.1.3",
		Meaning: "Each word in an a element ends in T, for the original, or in L, for a stem.",
		Message: "the word {detail} ends in neither T nor L"})
	badNumber = declared.Rule(annotate.Rule{ID: "fixml.invalid-number", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.2.1.2",
		Meaning: "The catalog bi1 holds numbers and datetimes. The decimal separator is a point, whatever the locale.",
		Message: "{detail} is not a number with a point as its decimal separator"})
	badDatetime = declared.Rule(annotate.Rule{ID: "fixml.invalid-datetime", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.2.1.2",
		Meaning: "A datetime is a real date and time in the form [-][Y]YYYY-MM-DDThh:mm:ss[.fffffff]Z, in a year from -29000 to 29000.",
		Message: "{detail} is not a valid datetime of the form YYYY-MM-DDThh:mm:ssZ"})
	badRank = declared.Rule(annotate.Rule{ID: "fixml.invalid-rank", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.1.1.5",
		Meaning: "The properties docrank, siterank and urldepthrank are integers if they are set.",
		Message: "the static rank {detail} is not an integer"})
	badVector = declared.Rule(annotate.Rule{ID: "fixml.invalid-docvector", Severity: annotate.Error, Section: "MS-FSFIXML 2.5.1.1.1",
		Meaning: "The property docvector is a row of pairs [concept, weight], with weights from 0 to 1.",
		Message: "the docvector has {detail} where a pair [concept, weight] with a weight from 0 to 1 belongs"})
	halfOpen = declared.Rule(annotate.Rule{
		ID:       "fixml.access-mismatch",
		Severity: annotate.Warning,
		Section:  "MS-FSFIXML 2.5.1.1.2",
		Meaning: "An item without restrictions has the word all in both docacl and docaclsystemid. With it in just one, the " +
			"item may be shown to the wrong users.",
		Message: "only one of docacl and docaclsystemid is \"all\"",
	})
	vectorName = declared.Rule(annotate.Rule{ID: "fixml.vector-name", Severity: annotate.Warning, Section: "MS-FSFIXML 2.5.8",
		Meaning: "The name of an attribute vector starts with batv, for sorting, or with bavn, for a refiner.",
		Message: "the attribute vector {detail} is named neither batv… nor bavn…"})
	emptyVector = declared.Rule(annotate.Rule{ID: "fixml.empty-vector", Severity: annotate.Warning, Once: true, Section: "MS-FSFIXML 2.5.8",
		Meaning: "An attribute vector has at least one avField: an empty one if the item has no value.",
		Erratum: "Microsoft's own example breaks this in bavncrawledpropertynames.",
		Message: "the attribute vector {detail} has no avField"})
)
