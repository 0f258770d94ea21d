package windows

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"iter"
	"path"
	"strings"
)

// Variant types.
const (
	vtBool     = 11
	vtUint32   = 19
	vtUint64   = 21
	vtText     = 31
	vtFileTime = 64
	vtBlob     = 65
)

// column is a property of the store. One that only fills the store, as the many
// that no reader needs do, repeats the value of another pid or has a constant.
type column struct {
	id, pid, variant, maxSize, flags int64
	name                             string
	from                             uint16
	constant                         int64
}

// Stand-ins for the pids of values that are only in the store.
const (
	fromConstant = 60000 + iota
	fromExtension
	fromStem
	fromFolderName
	fromNarrowPath
	fromStoreName
	fromHash
)

var columns = []column{
	{13, PidIsFolder, vtBool, 0, 54, "System.IsFolder", PidIsFolder, 0},
	{17, 4397, vtUint32, 0, 22, "System.FilePlaceholderStatus", fromConstant, 6},
	{26, PidGathered, vtFileTime, 8, 58, "System.Search.GatherTime", PidGathered, 0},
	{29, 4624, vtUint32, 0, 22, "System.Search.AccessCount", fromConstant, 0},
	{30, PidFolderPath, vtText, 65536, 51, "System.ItemFolderPathDisplay", PidFolderPath, 0},
	{33, PidPath, vtText, 65536, 51, "System.ItemPathDisplay", PidPath, 0},
	{39, PidURL, vtText, 65536, 51, "System.ItemUrl", PidURL, 0},
	{188, 4365, vtFileTime, 8, 54, "System.DateImported", PidCreated, 0},
	{279, 4559, vtBool, 0, 54, "System.NotUserContent", fromConstant, 0},
	{295, 4429, vtBool, 0, 54, "System.IsAttachment", fromConstant, 0},
	{303, PidSummary, vtText, 2048, 54, "System.Search.AutoSummary", PidSummary, 0},
	{306, 4431, vtBool, 0, 54, "System.IsEncrypted", fromConstant, 0},
	{308, 4438, vtFileTime, 8, 54, "System.ItemDate", PidModified, 0},
	{349, 4678, vtUint64, 8, 54, "System.ThumbnailCacheId", fromHash, 0},
	{376, 4636, vtText, 512, 55, "System.Search.Store", fromStoreName, 0},
	{414, 3, vtText, 512, 51, "System.ItemFolderNameDisplay", fromFolderName, 0},
	{432, PidNameDisplay, vtText, 520, 51, "System.ItemNameDisplay", PidNameDisplay, 0},
	{434, 4392, vtText, 512, 55, "System.FileExtension", fromExtension, 0},
	{436, PidSize, vtUint64, 8, 58, "System.Size", PidSize, 0},
	{438, 14, vtUint32, 0, 26, "System.FileAttributes", fromConstant, 32},
	{441, PidModified, vtFileTime, 8, 58, "System.DateModified", PidModified, 0},
	{444, 4371, vtFileTime, 8, 22, "System.Document.DateCreated", PidCreated, 0},
	{445, PidCreated, vtFileTime, 8, 26, "System.DateCreated", PidCreated, 0},
	{448, 4373, vtFileTime, 8, 22, "System.Document.DateSaved", PidModified, 0},
	{449, PidAccessed, vtFileTime, 8, 26, "System.DateAccessed", PidAccessed, 0},
	{462, 4442, vtText, 520, 50, "System.ItemName", PidFileName, 0},
	{464, 4441, vtText, 65536, 51, "System.ItemFolderPathDisplayNarrow", PidFolderPath, 0},
	{466, 4444, vtText, 520, 50, "System.ItemNameDisplayWithoutExtension", fromStem, 0},
	{564, 4448, vtText, 65536, 54, "System.ItemPathDisplayNarrow", fromNarrowPath, 0},
	{567, 4450, vtText, 512, 51, "System.ItemType", fromExtension, 0},
	{581, PidFileName, vtText, 520, 55, "System.FileName", PidFileName, 0},
	{585, 4565, vtText, 520, 51, "System.ParsingName", PidFileName, 0},
	{587, 4623, vtUint32, 0, 22, "System.SFGAOFlags", fromConstant, 0x40400177},
	{597, 0, vtBlob, 16, 10, "InvertedOnlyMD5", fromHash, 0},
}

func (f *file) metadata() {
	const fixedFlag = 8
	storage := map[int64]int64{vtBool: 8, vtUint32: 4, vtUint64: 12, vtText: 11, vtFileTime: 12, vtBlob: 13}
	t := f.table("SystemIndex_1_PropertyStore_Metadata", 8)
	defer t.close()
	for _, c := range columns {
		fixed := ""
		if c.flags&fixedFlag != 0 {
			fixed = "F"
		}
		key := fmt.Sprintf("%d%s-%s", c.pid, fixed, strings.ReplaceAll(c.name, ".", "_"))
		t.integer(c.id).text(key).text(c.name).integer(c.pid).integer(c.variant).integer(storage[c.variant])
		if c.maxSize == 0 {
			t.null()
		} else {
			t.integer(c.maxSize)
		}
		t.integer(c.flags).endRow()
	}
}

func (f *file) store(docs iter.Seq[Document]) {
	t := f.table("SystemIndex_1_PropertyStore", 3)
	defer t.close()
	for d := range docs {
		if !f.ok() {
			return
		}
		for _, c := range columns {
			c.write(t, d)
		}
	}
}

// write adds the row of a document's value, if it has one.
func (c column) write(t *table, d Document) {
	row := func() *table { return t.integer(int64(d.ID)).integer(c.id) }
	switch {
	case c.from == PidIsFolder:
		row().integer(int64(d.isFolder())).endRow()
	case c.from == fromConstant:
		row().integer(c.constant).endRow()
	case c.from == fromHash:
		hash := fnv.New128a()
		hash.Write([]byte(d.Path))
		row().blob(hash.Sum(nil)[:c.maxSize]).endRow()
	case c.variant == vtText:
		if text := c.text(d); text != "" {
			row().text(text).endRow()
		}
	default:
		for pid, value := range d.numbers {
			if pid == c.from {
				row().blob(binary.LittleEndian.AppendUint64(nil, value)).endRow()
			}
		}
	}
}

func (c column) text(d Document) string {
	folder, name := splitPath(d.Path)
	stem := strings.TrimSuffix(name, path.Ext(name))
	switch c.from {
	case fromExtension:
		return path.Ext(name)
	case fromStem:
		return stem
	case fromFolderName:
		_, name = splitPath(folder)
		return name
	case fromNarrowPath:
		return stem + " (" + folder + ")"
	case fromStoreName:
		return "file"
	}
	return d.text(c.from)
}
