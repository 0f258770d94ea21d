package catalog

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// InventoryRules lists the rules about which files a catalog has, and relies on.
var InventoryRules = &cursor.Declarations{Title: "The files of a catalog"}

var (
	// MissingFile has the file that is not there as its File, and no span.
	MissingFile = InventoryRules.Rule(annotate.Rule{
		ID:       "catalog.file-missing",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.18",
		Quick:    true,
		Meaning: "A catalog holds all files of each master and shadow, AVDL file and merge log that its index table lists, " +
			"and those that every catalog of its kind has. The finding is on the missing file, and names the one that calls for it.",
		Erratum: "Which files the target of a merge has is left open; only the index and extension that its log vouches for are demanded.",
		Message: "{detail}",
	})
	scopeless = InventoryRules.Rule(annotate.Rule{
		ID:       "catalog.no-scopes",
		Severity: annotate.Note,
		Section:  "MS-CIFO 2.17",
		Quick:    true,
		Meaning: "Windows 7 writes no scope index, .cix file, lexicon, rank file or language file. A catalog that lacks " +
			"just those is complete, and its documents have no folders or dates.",
		Message: "there are no scope indexes, .cix files, lexicon, ranks or languages, as in a complete catalog of Windows 7",
	})
	MissingOptional = InventoryRules.Rule(annotate.Rule{
		ID:       "catalog.optional-file-missing",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.17",
		Quick:    true,
		Meaning: "A component from version 0x53 on should have a .cix file, and a catalog before version 0x54 its rank and " +
			"language files. They depend on the product, which the files do not name. A .cix file that an index links to is not " +
			"optional. If no component has a scope index or a .cix file, that is one finding: Windows 7 seems to write none. The " +
			"document set that a merge log calls complete should be there too.",
		Message: "{detail}",
	})
	Unreferenced = InventoryRules.Rule(annotate.Rule{
		ID:       "catalog.file-unreferenced",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.18",
		Meaning: "A file is named like one of a catalog's, but nothing in this one calls for it. It is left from an earlier " +
			"state, and may hold what the catalog no longer does; or the index table is older than the other files.",
		Message: "{detail}",
	})
	wrongCompilation = InventoryRules.Rule(annotate.Rule{
		ID:       "catalog.scope-compilation",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.13.1",
		Quick:    true,
		Meaning: "Every component has a compound scope index whose name holds the id in the index table's header. If none " +
			"has, the header is damaged or of another time.",
		Message: "{detail}",
	})
	// Unvouched stands in for any error or warning in bytes that nothing relies on.
	Unvouched = InventoryRules.Rule(annotate.Rule{
		ID:       "catalog.not-vouched-for",
		Severity: annotate.Note,
		Section:  "MS-CIFO 2.18",
		Quick:    true,
		Meaning: "Another rule is broken, but in bytes that a sound catalog may leave in any state: a zombie's files, what a " +
			"merge log does not yet vouch for, the compound scope, rank and language files of an anchor text catalog, or what " +
			"follows the last whole key of a .cix file. They are still decoded as far as they go.",
		Message: "{detail}",
	})
)
