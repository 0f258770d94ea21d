package storage

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

const (
	tableUserSection = "MS-CIFO 2.13.1"
	logUserSection   = "MS-CIFO 2.10.1"
)

var tableUser = &cursor.Declarations{Title: "User header of the index table"}

var (
	userReserved = tableUser.Field(annotate.Field{Name: "Reserved", Section: tableUserSection, Role: annotate.Padding,
		Meaning: "Bytes with no meaning. They may hold leftover memory of the writer."})
	mergeSeqNum = tableUser.Field(annotate.Field{Name: "iMMergeSeqNum", Section: tableUserSection, Show: cursor.Unit("master merge"),
		Meaning: "How many master merges the catalog has gone through.",
		Erratum: "The text of example 3.1.11 leaves this field out, and gives its value to the next."})
	compilationID = tableUser.Field(annotate.Field{Name: "idCompilationCompleted", Section: tableUserSection, Show: cursor.Hex,
		Meaning: "The current compilation of the search scopes: the second eight digits in the names of the .csi and .csd files."})
	initialized = tableUser.Field(annotate.Field{Name: "CatalogInitialized", Section: tableUserSection,
		Show:    cursor.Enum(map[uint64]string{0: "new and empty", 1: "initialized"}),
		Meaning: "Whether the index table has been set up."})

	badInitialized = tableUser.Rule(annotate.Rule{ID: "table.initialized", Severity: annotate.Error, Section: tableUserSection,
		Meaning: "CatalogInitialized is 1 in a table that holds records.",
		Message: "CatalogInitialized is {stored}, expected {expected} in a table with records"})
)

var tableUserFormat = userFormat{compared: []int64{4, 8, 16}, decode: func(j judge) string {
	c := j.c
	c.Slack(userReserved, 32)
	merges := c.U32(mergeSeqNum)
	compilation := c.U32(compilationID)
	c.Slack(userReserved, 32)
	j.expect(badInitialized, uint64(c.U32(initialized)), 1)
	return fmt.Sprintf("%s · scope compilation %08X", words.Count(merges, "master merge"), compilation)
}}

var logUser = &cursor.Declarations{Title: "User header of a merge log"}

var stages = map[uint64]string{
	0:            "merging the document sets",
	1:            "the document sets are merged",
	MergingIndex: "merging the content indexes",
}

var (
	logUserSignature = logUser.Field(annotate.Field{Name: "Signature", Section: logUserSection, Show: showSignature,
		Meaning: `The letters "MLHD", which mark the user header of a merge log.`})
	docIDIndexMax = logUser.Field(annotate.Field{Name: "DocIDIndexMax", Section: logUserSection,
		Meaning: "The DocIDMax of the component that the merge is writing."})
	avdlBackup = logUser.Field(annotate.Field{Name: "ComponentIDAVDLBackup", Section: logUserSection, Show: cursor.Hex,
		Meaning: "The AVDL backup file that holds the statistics of what a master merge has written so far."})
	keyCount = logUser.Field(annotate.Field{Name: "cKeys", Section: logUserSection, Show: cursor.Unit("key"),
		Meaning: "How many keys the target's content index holds up to the split key.",
		Erratum: "Whether BOF and EOF keys count is open."})
	sourceCount = logUser.Field(annotate.Field{Name: "cIndexes", Section: logUserSection, Show: cursor.Unit("source"),
		Meaning: "How many components are being merged."})
	splitKeyOffset = logUser.Field(annotate.Field{Name: "oSplitKey", Section: logUserSection, Show: cursor.Unit("byte"),
		Meaning: "Where in the log's records the split key descriptor starts: after four DWORDs and one for each source."})
	mergeState = logUser.Field(annotate.Field{Name: "ulMergeState", Section: logUserSection, Show: cursor.Enum(stages),
		Meaning: "The stage that the merge has reached. The split key counts only in the last."})
	indexVersion = logUser.Field(annotate.Field{Name: "ulIndexVersion", Section: logUserSection, Show: showVersion, Work: workVersion,
		Meaning: "The format version of the target, in the upper two bytes. Only extended logs have it; the others write version 0x52."})

	badUserSignature = logUser.Rule(annotate.Rule{ID: "merge.header-signature", Severity: annotate.Error, Section: logUserSection, Quick: true,
		Meaning: "The user header of a merge log starts with a fixed signature.",
		Message: "user header signature {stored:x}, expected {expected:x}"})
	badSplitOffset = logUser.Rule(annotate.Rule{ID: "merge.split-key-offset", Severity: annotate.Error, Section: logUserSection,
		Meaning: "The split key follows the sources at once, so oSplitKey is 16 + 4 × cIndexes.",
		Message: "oSplitKey is {stored}, expected {expected} by the number of sources"})
	badState = logUser.Rule(annotate.Rule{ID: "merge.state", Severity: annotate.Error, Section: logUserSection,
		Meaning: "A merge has the stages 0, 1 and 2.",
		Message: "merge state {stored}, expected at most {expected}"})
	badIndexVersion = logUser.Rule(annotate.Rule{ID: "merge.index-version", Severity: annotate.Error, Section: logUserSection,
		Meaning: "An extended log gives its target version 0x52, 0x53 or 0x54.",
		Message: "ulIndexVersion is {stored:x}, expected 0x520000, 0x530000 or 0x540000"})
)

// StageName words the stage of a merge.
func (m *Merge) StageName() string { return stages[uint64(min(m.Stage, MergingIndex))] }

// logUserFormat asks the data file whether the log is an extended one. Without
// it, the last field counts if it looks like a version.
func logUserFormat(in *format.Input) *userFormat {
	m, hasData := ReadMerge(in.Folder, in.Stem())
	isVersion := func(b []byte) bool { return len(b) == 4 && le.Uint16(b) == 0 && Current(le.Uint16(b[2:])) }
	user := &userFormat{compared: []int64{4, 12, 16, 20, 24}}
	if hasData && m.extended {
		user.compared = append(user.compared, 28)
	}
	user.decode = func(j judge) string {
		c := j.c
		signature := c.U32(logUserSignature)
		j.expect(badUserSignature, uint64(signature), userSignature)
		j.on = j.on && signature == userSignature
		c.U32(docIDIndexMax)
		if backup := (IndexRecord{Type: AVDLBackup1, ComponentID: c.U32(avdlBackup)}); uint16(backup.ComponentID) == 8 {
			c.Point(backup.Stem()+".000", 0)
		}
		keys := c.U32(keyCount)
		sources := c.U32(sourceCount)
		j.expect(badSplitOffset, uint64(c.U32(splitKeyOffset)), sourcesAt+4*uint64(sources))
		if hasData {
			c.Point(m.File, m.SplitKeySpan().Start)
		}
		if state := c.U32(mergeState); state > MergingIndex {
			j.flag(badState, uint64(state), MergingIndex)
		}
		if valid := isVersion(c.Peek(4)); hasData && m.extended || !hasData && valid {
			version := c.U32(indexVersion)
			if !valid {
				j.flag(badIndexVersion, uint64(version), 0)
			}
		}
		return words.Count(sources, "source") + " · " + words.Count(keys, "key") + " written"
	}
	return user
}
