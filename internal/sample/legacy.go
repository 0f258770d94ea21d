package sample

// LegacyIndex returns a content index of Index Server, and its words in order:
// at most n of those in the contents of the demo's master.
func LegacyIndex(n int) (file []byte, words []string) {
	c := demoComponent(masterID, Master)
	var records []ServerRecord
	for r := range serverRecords(c) {
		if r.Pid == ServerPidContents && len(records) < n {
			records, words = append(records, r), append(words, keyText(r.Key))
		}
	}
	file, _ = ServerIndex(c.docIDMax, records)
	return file, words
}

// LegacyTable returns an index table in the manner of the Indexing Service,
// version 0x3B: checksummed records of 32 bytes, with their version at byte 10.
func LegacyTable() *Storage {
	const version = 0x3B
	s := &Storage{Version: version, Primary: 1}
	s.Fixed(indexRecord(itPartition, version, 0, noIndex, 0))
	s.Fixed(indexRecord(itAvdlLog, version, 0x10007, noIndex, 0))
	s.Fixed(indexRecord(itMaster, version, 0x10001, 0x10001, 40))
	s.Fixed(indexRecord(itDeleted, version, 0x10002, 0xFFFF0000, 0))
	return s
}
