package sample

import (
	"maps"
	"slices"
	"strconv"
)

// folders are where the documents live. All of a document's scopes follow from its folder.
var folders = []string{
	"finance", "facilities", "people", "it", "legal", "sales", "research", "shipping", "board",
	"archive/closed-projects/harbour-warehouse/correspondence", // long enough to be hashed
}

// Scope properties. Ids from 0x7D up take the long form in a key.
const (
	pidModified = 14
	pidReadOnly = 40
	pidRevision = 41
	pidFileType = 261
	pidCrawled  = 315
)

func basicScopes(folder int) [][]byte {
	const host = "intranet"
	readOnly := "0"
	if folder%4 == 0 {
		readOnly = "ffffffff"
	}
	n := uint32(folder)
	return slices.Concat([][]byte{
		scopeKey(pidSiteScope, host),
		scopeKey(pidSiteScope, "http://"+host),
		scopeKey(pidSiteScope, "http://"+host+"/"+folders[folder]),
		scopeKey(pidFileType, []string{"docx", "txt", "xlsx"}[folder%3]),
		scopeKey(pidReadOnly, readOnly),
		scopeKey(pidRevision, strconv.FormatInt(int64(10+folder%2*17), 16)),
	}, dateKeys(pidModified, 2009_03_10_09+n%2*1_00_00+n%3*1_02), dateKeys(pidCrawled, 2009_06_01_02))
}

func compoundScopes(folder int) [][]byte {
	keys := [][]byte{compoundKey(1), compoundKey(0x10 + uint32(folder%2))}
	if folder%3 == 0 {
		keys = append(keys, compoundKey(0x1234FF))
	}
	return keys
}

// folderScopes writes a record for each key that scopes gives to some document.
func (x *index) folderScopes(c *component, pid uint32, scopes func(folder int) [][]byte, docs []uint32) {
	members := map[string]uint{} // key to a mask of folders
	for folder := range folders {
		for _, key := range scopes(folder) {
			members[string(key)] |= 1 << folder
		}
	}
	homes := make([]uint16, c.docIDMax+1)
	for doc := range c.documents() {
		homes[doc] = 1 << c.folder(doc)
	}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		mask := uint16(members[key])
		docs = docs[:0]
		for doc, home := range homes {
			if home&mask != 0 {
				docs = append(docs, uint32(doc))
			}
		}
		if len(docs) > 0 {
			x.scopeRecord([]byte(key), pid, docs, layoutFor(docs, 0))
		}
	}
}

// anchorScopes writes, for some documents, the few others that each links to.
func (x *index) anchorScopes(docs []uint32, r random) {
	const sources, mostLinks = 300, 12
	for i := 0; i < len(docs); i += 1 + len(docs)/sources {
		targets := make([]uint32, 1+r.below(mostLinks))
		for j := range targets {
			targets[j] = pick(&r, docs)
		}
		slices.Sort(targets)
		targets = slices.Compact(targets)
		x.scopeRecord(anchorKey(docs[i]), pidScope, targets, layoutFor(targets, 0))
	}
}

// PropertyNames returns what the pids of a sample stand for.
func PropertyNames() map[uint32]string {
	return map[uint32]string{
		PidTitle: "title", PidName: "file name", pidModified: "modified", pidReadOnly: "read-only",
		pidRevision: "revision", pidFileType: "file type", pidCrawled: "crawled",
	}
}
