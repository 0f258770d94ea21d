package storage

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/format"
)

var (
	scaledRank = sparseArray.Field(annotate.Field{Name: "Rank", Section: "MS-CIFO 2.11",
		Meaning: "The query-independent rank of a run of documents, in units of Denominator.",
		Work: func(n *annotate.Node) []string {
			unit := math.Float32frombits(uint32(n.Derived))
			return []string{fmt.Sprintf("%d × %s = rank %s", n.Value, floatText(unit), floatText(scale(uint32(n.Value), unit)))}
		}})
	floatRank = sparseArray.Field(annotate.Field{Name: "Uncompressed rank", Section: "MS-CIFO 2.18", Work: workFloat,
		Meaning: "The static rank of a run of documents, stored as a float. Denominator plays no part."})
	language = sparseArray.Field(annotate.Field{Name: "Language", Section: "MS-CIFO 2.12",
		Meaning: "The language that the indexer has detected in a run of documents, as a Windows language code identifier (LCID).",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("the low 10 bits, 0x%X, are the language; the next 6, 0x%X, its variant: %s",
				n.Value&0x3FF, n.Value>>10&0x3F, LanguageName(uint32(n.Value)))}
		}})
)

// values says what the DWORDs of a sparse array stand for. The file does not.
type values struct {
	field *annotate.Field
	unit  float32
}

// chooseValues goes by the name, and else by the first bytes of the records.
func chooseValues(d *data, head []byte) (values, format.Parameter) {
	v := values{field: scaledRank, unit: 1}
	if len(head) >= preambleSize {
		v.unit = math.Float32frombits(le.Uint32(head[24:]))
	}
	p := format.Parameter{Name: "values", Source: "from the name"}
	name := strings.ToLower(d.in.Name)
	staticRank := strings.HasPrefix(name, "ciqr00ac")
	switch {
	case strings.HasPrefix(name, "cidl"):
		v.field = language
	case staticRank && d.set.Header != nil && d.set.Header.Version == 0x54:
		v.field, p.Source = floatRank, "from the name and version 0x54"
	case staticRank && slices.ContainsFunc(Components(d.in.Folder), func(c Component) bool { return c.Type == Master && c.Version == 0x54 }):
		v.field, p.Source = floatRank, "from the name and the master's version, 0x54"
	case strings.HasPrefix(name, "ciqr") && !staticRank:
	case repeatsDefault(head):
		v.field, p.Source, p.Inferred = floatRank, "inferred: one of them has the very bits of DefaultValue", true
	case looksLikeFloats(head, v.unit):
		v.field, p.Source, p.Inferred = floatRank, "inferred: only as floats are they of a likely size", true
	case v.unit == 1 && !staticRank:
		v.field, p.Source, p.Inferred = language, "inferred: Denominator is 1", true
	default:
		p.Source, p.Inferred = "inferred from Denominator", true
	}
	p.Value = map[*annotate.Field]string{scaledRank: "scaled ranks", floatRank: "uncompressed ranks", language: "languages"}[v.field]
	return v, p
}

// firstValues returns those of the first block, if it is sound, without zeros.
func firstValues(head []byte) (list []uint32) {
	b := head[min(preambleSize, len(head)):]
	for at, length := int64(bodyAt+bitmapsSize), blockPattern.probe(b); at < length-4; at += 4 {
		if stored := le.Uint32(b[at:]); stored != 0 {
			list = append(list, stored)
		}
	}
	return list
}

// repeatsDefault reports whether the first block holds DefaultValue as it is
// stored, which is always as a float.
func repeatsDefault(head []byte) bool {
	return len(head) >= preambleSize && slices.Contains(firstValues(head), le.Uint32(head[12:]))
}

// looksLikeFloats reports whether the first block's values are modest numbers
// as floats, and huge ones in units of the denominator.
func looksLikeFloats(head []byte, unit float32) bool {
	const modest = 1e6
	found := false
	for _, stored := range firstValues(head) {
		size := math.Abs(float64(math.Float32frombits(stored)))
		found = size > 1/modest && size < modest && scale(stored, unit) > modest
		if !found {
			break
		}
	}
	return found
}

func (v values) word(stored uint32) string {
	switch v.field {
	case language:
		return fmt.Sprintf("%s (0x%04X)", LanguageName(stored), stored)
	case floatRank:
		return floatText(math.Float32frombits(stored))
	}
	return floatText(scale(stored, v.unit))
}

func scale(stored uint32, unit float32) float32 { return float32(float64(stored) * float64(unit)) }

func floatText(f float32) string { return strconv.FormatFloat(float64(f), 'g', -1, 32) }

func showFloat(n *annotate.Node) string { return floatText(math.Float32frombits(uint32(n.Value))) }

func workFloat(n *annotate.Node) []string {
	return []string{fmt.Sprintf("as a float: sign %d, exponent %d − 127, fraction 0x%06X  = %s",
		n.Value>>31, n.Value>>23&0xFF, n.Value&0x7FFFFF, showFloat(n))}
}
