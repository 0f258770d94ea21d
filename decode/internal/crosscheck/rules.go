package crosscheck

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// Declarations lists the rules between files.
var Declarations = &cursor.Declarations{Title: "Between the files of a catalog"}

// Which files there are.
var (
	wrongFormat = Declarations.Rule(annotate.Rule{
		ID:       "catalog.wrong-format",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.17",
		Quick:    true,
		Meaning: "A file that the catalog needs holds another format than its name stands for, or that of an older product. " +
			"Another file was written over it, or its version is damaged.",
		Message: "{detail}",
	})
	copiesDiffer = Declarations.Rule(annotate.Rule{
		ID:       "catalog.copies-differ",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.4",
		Meaning: "With no operation in progress, the two data files of a recoverable storage hold the same records. Each is " +
			"well-formed here, so one is of another time, or damaged in a way that no checksum shows. The copy that agrees with " +
			"the rest of the catalog is used, or else the primary one; the finding is on the other.",
		Message: "{detail}",
	})
)

// The index table against the components.
var (
	tableContradicted = Declarations.Rule(annotate.Rule{
		ID:       "catalog.table-contradicted",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.17",
		Meaning: "An index can be read with some version and DocIDMax, but not with those that the catalog gives it. The " +
			"table and the index do not belong together.",
		Message: "{detail}",
	})
	beyondDocIDMax = Declarations.Rule(annotate.Rule{ID: "catalog.docid-range", Severity: annotate.Error, Section: "MS-CIFO 2.17",
		Meaning: "No id in a component's document set exceeds the DocIDMax that the index table gives it.",
		Message: "document {stored} is beyond DocIDMax {expected}, which {detail} gives"})
	keyCount = Declarations.Rule(annotate.Rule{ID: "catalog.key-count", Severity: annotate.Warning, Section: "MS-CIFO 2.13.3",
		Meaning: "The itKeyList record counts the keys of the master, and a merge log those that its target has so far.",
		Erratum: "Which keys count is left open, so any number from the tokens alone to all records is accepted.",
		Message: "{stored} keys are counted here, but {detail} has {expected}"})
	masterWithoutBOF = Declarations.Rule(annotate.Rule{ID: "catalog.master-without-bof", Severity: annotate.Error, Section: "MS-CIFO 2.3",
		Meaning: "From version 0x53 on, a master's content index has BOF records. One without them was written as a shadow.",
		Message: "this record makes {detail} the master's index, but that has no BOF record"})
	wrongScopes = Declarations.Rule(annotate.Rule{ID: "catalog.scope-kind", Severity: annotate.Error, Section: "MS-CIFO 2.18.2", Once: true,
		Meaning: "A .csi file holds compound scopes and a .bsi file none; in an anchor text catalog it holds only anchor scopes.",
		Message: "{detail}"})
)

// An index against its companions.
var (
	directoryMismatch = Declarations.Rule(annotate.Rule{
		ID:       "catalog.directory-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.5.1",
		Once:     true,
		Meaning: "For each page of an index on which a record starts, the directory has an entry with such a record's key " +
			"and position, and it has no others. Neither file has checksums, so either may be the damaged one.",
		Message: "{detail}",
	})
	extensionMismatch = Declarations.Rule(annotate.Rule{
		ID:       "catalog.extension-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.6.1",
		Once:     true,
		Meaning: "A record's CIX link leads to the start of a key's data, which repeats the record's documents and their " +
			"occurrence counts. Neither file has checksums, so either may be the damaged one. Links after the first wrong one are not followed.",
		Message: "{detail}",
	})
	extensionBucket = Declarations.Rule(annotate.Rule{
		ID:       "catalog.extension-bucket",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.1.2",
		Once:     true,
		Meaning: "The CIX data of a BOF or EOF key estimates each document's length from above, so the length in " +
			"the index should not exceed it.",
		Message: "{detail}",
	})
	documentNotInSet = Declarations.Rule(annotate.Rule{
		ID:       "catalog.document-not-in-set",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.7",
		Once:     true,
		Meaning: "Every document with postings is in its component's document set, fresh or outdated. If not, a gap in the " +
			"index is damaged, or the set is.",
		Erratum: "A bitmap does not tell an outdated id from an absent one, so there only ids outside the set's range are found.",
		Message: "{detail}",
	})
	marksNotInIndex = Declarations.Rule(annotate.Rule{
		ID:       "catalog.set-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.7",
		Once:     true,
		Meaning: "A bitmap's header counts the documents that its content index lists, and any ids that are marked without a " +
			"record, as deletions are. If there are more of both together, the bitmap is damaged or belongs to another index, " +
			"or the index's list is damaged.",
		Message: "{detail}",
	})
	lastDocumentsDiffer = Declarations.Rule(annotate.Rule{
		ID:       "catalog.last-documents-differ",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.18.1",
		Meaning: "A component's content index lists every item, and in a main catalog its basic scope index has keys for " +
			"every item. If their highest ids differ, one of the two is from another time or another catalog.",
		Message: "the highest document id is {stored} here, but {expected} in {detail}",
	})
	freshTwice = Declarations.Rule(annotate.Rule{
		ID:       "catalog.fresh-twice",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.7.1",
		Once:     true,
		Meaning: "A document set whose Flag has its top bit clear vouches that all older sets call its documents outdated. " +
			"If one does not, queries find two versions of a document.",
		Message: "document {stored} is fresh here and in the older {detail}, though the Flag says that it is outdated there",
	})
	missingLengths = Declarations.Rule(annotate.Rule{
		ID:       "catalog.avdl-item-missing",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.8",
		Once:     true,
		Meaning:  "The AVDL file has an item for every property that has tokens in the master.",
		Message:  "{detail}",
	})
	wrongLengths = Declarations.Rule(annotate.Rule{
		ID:       "catalog.avdl-mismatch",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.8.1",
		Once:     true,
		Meaning: "An AVDL item should give the counts and lengths that the master's index shows for its property. Only " +
			"ranking suffers if it does not.",
		Erratum: "The lengths are compared with the BOF record, as in Microsoft's example, or with the EOF record in version 0x52.",
		Message: "{detail}",
	})
)

// Merges.
var (
	logMismatch = Declarations.Rule(annotate.Rule{
		ID:       "catalog.merge-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.9",
		Meaning: "A merge log has the kind, target, version and DocIDMax that the index table gives, and its sources are " +
			"components in use. The master is a source of a master merge, and of no other.",
		Message: "{detail}",
	})
	splitMismatch = Declarations.Rule(annotate.Rule{
		ID:       "catalog.split-key-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.10.3",
		Once:     true,
		Meaning: "The split key of a merge log is the key of a record in the target's content index, with that record's " +
			"start and end. If not, the merge cannot go on.",
		Message: "{detail}",
	})
)

// unsure is never shown. A part of an index that is read on its own may not know
// its keys; with any finding it is read again, in order, and then judged.
var unsure = &annotate.Rule{ID: "catalog.unsure", Severity: annotate.Note, Once: true}

// Nothing says whether two files of Index Server were saved at the same time.
var (
	serverDirectoryMismatch = Declarations.Rule(annotate.Rule{
		ID:       "catalog.legacy-directory-mismatch",
		Severity: annotate.Warning,
		Once:     true,
		Meaning: "An index of Index Server and its directory are each well-formed, but do not agree. Identifiers are used " +
			"again, so the directory may be that of another index of the same name. Or one of the two is damaged.",
		Message: "{detail}; the two files may be from different times",
	})
	serverCopiesDiffer = Declarations.Rule(annotate.Rule{
		ID:       "catalog.legacy-copies-differ",
		Severity: annotate.Warning,
		Meaning: "The two data files of a storage of Index Server hold different records. One is from another time, or " +
			"damaged. No document's state is taken from records of the fresh log that differ.",
		Message: "{detail}; the two files may be from different times",
	})
)
