package ese

import "math"

// A columnType is the engine's number for a type.
type columnType uint32

const (
	typeDeleted    columnType = 0
	typeBit        columnType = 1
	typeUint8      columnType = 2
	typeInt16      columnType = 3
	typeInt32      columnType = 4
	typeCurrency   columnType = 5
	typeFloat32    columnType = 6
	typeFloat64    columnType = 7
	typeDate       columnType = 8 // days, as a float
	typeBinary     columnType = 9
	typeText       columnType = 10
	typeLongBinary columnType = 11
	typeLongText   columnType = 12
	typeUint32     columnType = 14
	typeInt64      columnType = 15
	typeUint16     columnType = 17
	typeUint64     columnType = 18
)

func (t columnType) isText() bool   { return t == typeText || t == typeLongText }
func (t columnType) isBinary() bool { return t == typeBinary || t == typeLongBinary }
func (t columnType) isReal() bool   { return t == typeFloat32 || t == typeFloat64 || t == typeDate }
func (t columnType) isSigned() bool {
	return t == typeInt16 || t == typeInt32 || t == typeInt64 || t == typeCurrency
}

// width returns the size of a number in bytes, and zero for any other type.
func (t columnType) width() int {
	switch t {
	case typeBit, typeUint8:
		return 1
	case typeInt16, typeUint16:
		return 2
	case typeInt32, typeUint32, typeFloat32:
		return 4
	case typeCurrency, typeInt64, typeUint64, typeFloat64, typeDate:
		return 8
	}
	return 0
}

type column struct {
	id       int
	typ      columnType
	codePage uint32
	fallback []byte // the default value, if there is one
}

// absent returns the cell of a record that does not mention the column.
func (c *column) absent() cell {
	if len(c.fallback) == 0 {
		return cell{flags: nullCell}
	}
	return cell{bytes: c.fallback}
}

type table struct {
	name   string
	system bool

	rows       tree
	longValues *tree // or nil
	indexes    []tree

	names, key []string
	columns    map[string]*column
	// fixedEnds says, by id, where each fixed column ends. It starts with a zero, and stops
	// before the first column that the catalog has lost.
	fixedEnds []int
	ascending bool // the first column of the key is stored in rising order
}

// keysFrom returns the keys of the rows whose first key column is at least some positive number, as
// far as that can be told. A key starts with 0x7F and the column, big-endian and with its sign inverted.
func (t *table) keysFrom(least int64) span {
	typ := t.columns[t.key[0]].typ
	if !t.ascending || typ.width() == 0 || typ.isReal() || typ == typeBit {
		return span{}
	}
	bits := 8 * typ.width()
	n := uint64(least)
	if typ.isSigned() {
		n += 1 << (bits - 1)
	}
	n = min(n, math.MaxUint64>>(64-bits))
	return span{low: be.AppendUint64([]byte{0x7F}, n<<(64-bits))[:1+typ.width()]}
}
