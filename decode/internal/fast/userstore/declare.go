package userstore

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

var declared = &cursor.Declarations{Title: "User store"}

const (
	headerSection = "MS-FSSADFF 2.2.2.1"
	recordSection = "MS-FSSADFF 2.2.2.2"
	parentSection = "MS-FSSADFF 2.2.2.3"

	hashErratum = "The records of Microsoft's own example are not where the specified hash puts them, and lower-casing " +
		"depends on the server's culture. Records are therefore found by scanning, never by the hash."
)

var (
	headerField = declared.Field(annotate.Field{Name: "Header", Section: headerSection,
		Meaning: "The shape of the hash table and of its records. Only NextRecordID ever changes."})
	headerSizeField = declared.Field(annotate.Field{Name: "HeaderSize", Section: headerSection, Show: cursor.Unit("byte"),
		Meaning: "The length of the header, always 1000."})
	versionField = declared.Field(annotate.Field{Name: "Version", Section: headerSection,
		Meaning: "The version of the format, always 3."})
	nextIDField = declared.Field(annotate.Field{Name: "NextRecordID", Section: headerSection,
		Meaning: "The number that the next new record will get. Numbers start at 1 and are never used twice."})
	capacityField = declared.Field(annotate.Field{Name: "InitialCapacity", Section: headerSection, Show: cursor.Unit("bucket"),
		Meaning: "The number of buckets, each with room for one record."})
	parentCountField = declared.Field(annotate.Field{Name: "ParentCount", Section: headerSection, Show: cursor.Unit("slot"),
		Meaning: "The number of groups that each record has room for."})
	idRoomField = declared.Field(annotate.Field{Name: "IDLength", Section: headerSection, Show: cursor.Unit("byte"),
		Meaning: "The room for the identifier in each record."})
	nameRoomField = declared.Field(annotate.Field{Name: "NameLength", Section: headerSection, Show: cursor.Unit("byte"),
		Meaning: "The room for the name in each record; zero if names are not kept."})
	caseField = declared.Field(annotate.Field{Name: "CaseSensitiveLookup", Section: headerSection,
		Meaning: "If zero, identifiers are lower-cased before they are hashed or compared.",
		Show: func(n *annotate.Node) string {
			if n.Value == 0 {
				return "0 · letter case is ignored"
			}
			return fmt.Sprintf("%d · letter case matters", n.Value)
		}})
	reservedField = declared.Field(annotate.Field{Name: "Reserved", Section: headerSection, Role: annotate.Padding,
		Meaning: "Fills the header up. Written as zeros, and ignored."})

	bucketsField = declared.Field(annotate.Field{Name: "Buckets", Section: "MS-FSSADFF 2.2",
		Meaning: "The fixed part of the hash table: a record for each hash value, in use or not."})
	collisionsField = declared.Field(annotate.Field{Name: "Collision records", Section: "MS-FSSADFF 2.2",
		Meaning: "The records whose bucket was taken. Each hangs on a chain that starts at its bucket."})
	recordField = declared.Field(annotate.Field{Name: "Entity record", Section: recordSection, Role: annotate.Record,
		Meaning: "One user or group. With a RecordID of zero it is empty or deleted, and may still show who it was."})
	collisionField = declared.Field(annotate.Field{Name: "CollisionOffset", Section: recordSection,
		Meaning: "Where the next record with the same hash value lies; zero ends the chain. It holds in deleted records too."})
	chainField = declared.Field(annotate.Field{Name: "Chain", Section: recordSection,
		Meaning: "The records that a look-up in this bucket passes, in order. It follows from their CollisionOffsets."})
	typeField = declared.Field(annotate.Field{Name: "EntityType", Section: "MS-FSSADFF 2.2.1", Show: cursor.Enum(entityTypes),
		Meaning: "Whether the record is a user or a group, if that is known."})
	recordIDField = declared.Field(annotate.Field{Name: "RecordID", Section: recordSection,
		Meaning: "The record's own number, by which its members know that it is still the same group. Zero in an empty or deleted record."})
	idLengthField = declared.Field(annotate.Field{Name: "EntityIDLength", Section: recordSection, Show: cursor.Unit("byte"),
		Meaning: "How much of the room for the identifier is used."})
	idField = declared.Field(annotate.Field{Name: "EntityID", Section: recordSection, Erratum: hashErratum, Work: hashSteps,
		Meaning: "The identifier of the user or group, in UTF-8. Its hash picks the bucket."})
	nameLengthField = declared.Field(annotate.Field{Name: "EntityNameLength", Section: recordSection, Show: cursor.Unit("byte"),
		Meaning: "How much of the room for the name is used."})
	nameField = declared.Field(annotate.Field{Name: "EntityName", Section: recordSection,
		Meaning: "The name that people know the user or group by, in UTF-8."})
	unusedField = declared.Field(annotate.Field{Name: "Unused", Section: recordSection, Role: annotate.Padding,
		Meaning: "The rest of the room for a string. It should be zeros; anything else is left from an earlier value."})
	parentsField = declared.Field(annotate.Field{Name: "Parents", Section: recordSection,
		Meaning: "The groups that this user or group is a direct member of, in a fixed number of slots."})
	parentField = declared.Field(annotate.Field{Name: "ParentObject", Section: parentSection, Role: annotate.Item,
		Meaning: "One membership, or zeros. It is stale, and ignored, once the record that it points at has another RecordID."})
	parentOffsetField = declared.Field(annotate.Field{Name: "ParentOffset", Section: parentSection,
		Meaning: "Where the group's record lies."})
	parentIDField = declared.Field(annotate.Field{Name: "ParentRecordID", Section: parentSection,
		Meaning: "The RecordID that the group had when the membership was made."})

	tableField = declared.Field(annotate.Field{Name: "Hash table", Section: "MS-FSSADFF 2.2",
		Meaning: "What following every chain shows. It is worked out, not stored."})
	populationField = declared.Field(annotate.Field{Name: "Entities", Section: "MS-FSSADFF 2.2",
		Meaning: "How many records of each kind the file holds."})
	longestField = declared.Field(annotate.Field{Name: "Longest chain", Section: recordSection,
		Meaning: "The most records that one look-up may pass. Long chains mean that the store has too few buckets."})
)

var (
	badHeaderSize = declared.Rule(annotate.Rule{ID: "userstore.header-size", Severity: annotate.Error, Quick: true, Section: headerSection,
		Meaning: "HeaderSize is 1000. The buckets are read from there whatever it says.",
		Message: "HeaderSize is {stored}, not {expected}"})
	badVersion = declared.Rule(annotate.Rule{ID: "userstore.version", Severity: annotate.Error, Quick: true, Section: headerSection,
		Meaning: "Version is 3. The file is read as that version whatever it says.",
		Message: "Version is {stored}, not {expected}"})
	badNextID = declared.Rule(annotate.Rule{
		ID:       "userstore.next-record-id",
		Severity: annotate.Error,
		Once:     true,
		Section:  headerSection,
		Meaning: "NextRecordID is not zero, and is above every RecordID. Otherwise a number will be given out twice, and a " +
			"stale membership may come alive.",
		Message: "NextRecordID is {stored}, but must be at least {expected}",
	})
	belowMinimum = declared.Rule(annotate.Rule{ID: "userstore.below-minimum", Severity: annotate.Warning, Section: headerSection,
		Meaning: "A store has at least 5 buckets, 5 parent slots and 10 bytes for an identifier.",
		Message: "{detail} is {stored}, below the minimum of {expected}"})
	badType = declared.Rule(annotate.Rule{ID: "userstore.entity-type", Severity: annotate.Error, Section: "MS-FSSADFF 2.2.1",
		Meaning: "EntityType is 0, 1 or 2.",
		Message: "EntityType is {stored}, not 0, 1 or 2"})
	tooLong = declared.Rule(annotate.Rule{ID: "userstore.string-too-long", Severity: annotate.Error, Section: recordSection,
		Meaning: "An identifier or a name fits the room that the header gives it.",
		Message: "a string of {stored} bytes does not fit its room of {expected}"})
	notUTF8 = declared.Rule(annotate.Rule{ID: "userstore.invalid-utf8", Severity: annotate.Error, Section: "MS-FSSADFF 2.2.2",
		Meaning: "Identifiers and names are UTF-8.",
		Message: "{detail} is not valid UTF-8"})
	dirtyPadding = declared.Rule(annotate.Rule{
		ID:       "userstore.padding-not-zero",
		Severity: annotate.Warning,
		Once:     true,
		Section:  recordSection,
		Meaning: "The room after a string is zeros. Readers ignore it, but it may hold part of an earlier value, or show " +
			"that the length is too small.",
		Message: "the room after a string is not all zeros",
	})
	wildOffset = declared.Rule(annotate.Rule{ID: "userstore.wild-offset", Severity: annotate.Error, Section: recordSection,
		Meaning: "A ParentOffset is the start of a record, and a CollisionOffset that of a collision record.",
		Message: "{detail} {stored:x} is not the start of a record that it may name"})
	pastEnd = declared.Rule(annotate.Rule{
		ID:       "userstore.offset-past-end",
		Severity: annotate.Error,
		Once:     true,
		Section:  recordSection,
		Meaning: "An offset names a record that the file holds. One that falls where a further record would start suggests " +
			"that the end of the file is lost.",
		Message: "{detail} {stored:x} names a record past the end of the file",
	})
	halfParent = declared.Rule(annotate.Rule{ID: "userstore.parent-half-empty", Severity: annotate.Error, Section: parentSection,
		Meaning: "A parent slot has both an offset and a RecordID, or neither.",
		Message: "a parent slot has the offset {stored:x} and the RecordID {expected}: only one of them is zero"})
	staleParent = declared.Rule(annotate.Rule{
		ID:       "userstore.parent-stale",
		Severity: annotate.Note,
		Once:     true,
		Section:  parentSection,
		Meaning: "The group of a membership has been deleted since, and its place may have gone to another record. The " +
			"server ignores such a membership. A store in use has many; the tree marks each.",
		Message: "a membership in the group with RecordID {stored} is stale: {detail}",
	})
	parentIsUser = declared.Rule(annotate.Rule{ID: "userstore.parent-not-group", Severity: annotate.Warning, Section: parentSection,
		Meaning: "A parent is a group, or at least of unknown type.",
		Message: "the parent with RecordID {stored} is a user"})
	chainLoop = declared.Rule(annotate.Rule{ID: "userstore.chain-loop", Severity: annotate.Error, Section: recordSection,
		Meaning: "Every chain ends in a CollisionOffset of zero. In one that comes back on itself, a look-up may never end.",
		Message: "CollisionOffset {stored:x} leads back into its own chain"})
	chainsMerge = declared.Rule(annotate.Rule{ID: "userstore.chains-merge", Severity: annotate.Error, Section: recordSection,
		Meaning: "A collision record has one hash value, and so belongs to one chain.",
		Message: "CollisionOffset {stored:x} leads into the chain of another bucket"})
	unreachable = declared.Rule(annotate.Rule{
		ID:       "userstore.record-unreachable",
		Severity: annotate.Error,
		Once:     true,
		Section:  recordSection,
		Meaning: "Every collision record in use is on a chain. No look-up finds one that is not. It is not reported beside a " +
			"broken chain, which explains it.",
		Message: "no chain leads to the record with RecordID {stored}",
	})
	duplicateID = declared.Rule(annotate.Rule{ID: "userstore.record-id-duplicate", Severity: annotate.Warning, Section: recordSection,
		Meaning: "No two records have the same RecordID.",
		Message: "two records have the RecordID {stored}: {detail}"})
	duplicateEntity = declared.Rule(annotate.Rule{
		ID:       "userstore.entity-id-duplicate",
		Severity: annotate.Warning,
		Section:  recordSection,
		Meaning: "No two live records have the same EntityID, in any letter case if the store ignores that. A look-up finds " +
			"only one of them, so the groups of the other do not count.",
		Message: "two records have the same EntityID: {detail}",
	})
	misplaced = declared.Rule(annotate.Rule{
		ID:       "userstore.misplaced",
		Severity: annotate.Warning,
		Once:     true,
		Section:  recordSection,
		Erratum:  hashErratum,
		Meaning:  "A record lies in the bucket that the hash of its identifier picks, or on that bucket's chain.",
		Message:  "{detail} is in bucket {stored}, but the specified hash gives {expected}",
	})
)
